import { expect, it } from 'vitest';
import { describeUncheckedChanges } from '../../../src/engine/changes/collect.js';
import { describeChanges } from '../../../src/engine/changes/describe.js';
import { createLocation, createSourceFile } from '../../../src/model/source.js';

const SOURCE = createSourceFile('sink.yaml', 'env:\n  - name: DB_PASSWORD\n    value: hunter2\nsize: 5\n');
const locateText = (text) => createLocation(SOURCE, SOURCE.text.indexOf(text));

const buildChange = (path, text, rest = {}) => ({
  kind: 'modified',
  element: 'attribute',
  subject: 'sink',
  path,
  location: locateText(text),
  before: 'old',
  after: text,
  coverage: 'unchecked',
  ...rest,
});

const listWarnings = (change, ...findings) => describeUncheckedChanges([change], findings).map(({ path }) => path);

it('omits the warning for an edit that has a finding with its path or its position', () => {
  const change = buildChange('sink.size', '5');
  expect(listWarnings(change, { path: 'sink.size', location: locateText('env') })).toEqual([]);
  expect(listWarnings(change, { path: 'sink', location: locateText('5') })).toEqual([]);
});

it('retains the warning if the finding is about another edit', () => {
  const finding = { path: 'sink', location: locateText('env') };
  expect(listWarnings(buildChange('sink.size', '5'), finding)).toEqual(['sink.size']);
  expect(listWarnings(buildChange('sink.size', 'env', { kind: 'removed' }), finding)).toEqual(['sink.size']);
});

it.each(['sink.database.password', 'sink.env.0.value'])(
  'masks both values of %s, also in the fingerprint key',
  (path) => {
    const change = buildChange(path, 'hunter2');
    expect(describeChanges([change], []).changes).toMatchObject([{ before: '***', after: '***' }]);
    expect(describeUncheckedChanges([change], [])).toMatchObject([{ key: '***' }]);
  },
);

it('retains a value that is not a secret', () => {
  expect(describeChanges([buildChange('sink.size', '5')], []).changes).toMatchObject([{ before: 'old', after: '5' }]);
});
