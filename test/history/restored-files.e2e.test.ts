import { describe, expect, test } from 'vitest';
import { checkLastRevision } from '../support/asyncapi.js';
import { buildField, buildOptionalField, buildRecordText, ID } from '../support/schemas.js';

const createReading = (type, ...fields) => buildRecordText('acme.Reading', ID, buildField('value', type), ...fields);

describe('a deleted file that is restored', () => {
  const createFiles = (...args) => ({ 'Reading.avsc': createReading(...args) });
  const history = [createFiles('string'), createFiles('double'), { 'Reading.avsc': null }];

  test('passes unchanged or with a compatible edit, despite a break before its deletion', async () => {
    expect((await checkLastRevision([...history, createFiles('double')])).found).toEqual([]);
    expect((await checkLastRevision([...history, createFiles('double', buildOptionalField('unit'))])).found).toEqual(
      [],
    );
  });

  test('fails only for a new break', async () => {
    expect((await checkLastRevision([...history, createFiles('double', buildField('unit'))])).found).toEqual([
      'error field-added-without-default acme.Reading.unit',
    ]);
    expect((await checkLastRevision([...history, createFiles('string')])).found).toEqual([
      'error field-type-changed acme.Reading.value',
    ]);
  });

  test('passes unchanged as a version file that broke the version before it', async () => {
    const [first, second] = [
      { 'v1/Reading.avsc': createReading('string') },
      { 'v2/Reading.avsc': createReading('double') },
    ];
    expect((await checkLastRevision([first, second])).code).toBe(1);
    expect((await checkLastRevision([first, second, { 'v2/Reading.avsc': null }, second])).found).toEqual([]);
  });
});
