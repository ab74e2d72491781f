import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { jsonSchema } from '../../../src/formats/json-schema/index.js';
import { IS_FULL_RUN, scaleRunCount } from '../../support/run-count.js';
import { evolutions, singlePropertyEvolutions } from './evolution.js';
import { buildClosedSchema, buildObjectSchema, integer, parseSubject, string } from './support.js';

/** What the gate reports against one version: the breaks that are neither inherited nor the baseline's too. */
function listIntroducedBreaks(oldVersion, previous, newVersion, jsonSchemaPolicy) {
  const options = { jsonSchemaPolicy, intermediateVersions: oldVersion === previous ? [] : [previous] };
  const listBreakKeys = (category, { direction, breakId, formerBreakIds = [] }) =>
    [breakId, ...formerBreakIds].map((item) => `${category} ${direction} ${item}`);
  const baselineViolations = new Set(
    jsonSchema
      .compare(oldVersion, previous, options)
      .flatMap(({ rule, breaks }) => breaks.map((schemaBreak) => listBreakKeys(rule.category, schemaBreak)[0])),
  );
  const isPreexisting = (rule, item) =>
    item.inherited ||
    [rule.category, 'compatibility'].some((kind) =>
      listBreakKeys(kind, item).some((key) => baselineViolations.has(key)),
    );
  return jsonSchema
    .compare(oldVersion, newVersion, options)
    .flatMap(({ rule, path, breaks }) =>
      breaks
        .filter((schemaBreak) => !isPreexisting(rule, schemaBreak))
        .map(({ direction }) => `${rule.id} ${path} ${direction}`),
    );
}

function agreesWith(summaries, version, other) {
  return [...summaries.values()].every(
    (summarise) => summarise(version.location.source) === summarise(other.location.source),
  );
}

it.each(['declared', 'strict', 'open-consumer'])(
  'under %s, a version that is skipped has no finding that the compared versions lack',
  (policy) => {
    const seen = { untouched: 0, skipped: 0, skippedWithFindings: 0, sameSignature: 0 };
    fc.assert(
      fc.property(
        fc.oneof({ arbitrary: evolutions, weight: 3 }, { arbitrary: singlePropertyEvolutions, weight: 1 }),
        (texts) => {
          const [newJsonSchema, ...history] = texts.map((text) => parseSubject(text)).reverse();
          const [previous] = history;
          const focus = jsonSchema.createEditFocus(previous, newJsonSchema, { jsonSchemaPolicy: policy });
          const [focused, missed, signatures] = [new Set(), [], new Set()];
          let compared: { version; summaries } | undefined;
          for (const version of focus ? history : []) {
            const found = listIntroducedBreaks(version, previous, newJsonSchema, policy);
            const summaries = focus(version);
            if (summaries?.isUntouched && version !== previous) {
              seen.untouched++;
              missed.push(...found);
            }
            if (compared?.summaries && agreesWith(compared.summaries, compared.version, version)) {
              seen.skipped++;
              if (found.length > 0) seen.skippedWithFindings++;
              missed.push(...found.filter((finding) => !focused.has(finding)));
            } else {
              compared = { version, summaries };
              if (summaries?.signature && signatures.has(summaries.signature)) {
                seen.sameSignature++;
                missed.push(...found.filter((finding) => !focused.has(finding)));
              }
              signatures.add(summaries?.signature);
              for (const finding of found) focused.add(finding);
            }
          }
          expect(missed).toEqual([]);
        },
      ),
      { seed: 13, numRuns: scaleRunCount(50) },
    );
    expect(seen.skipped).toBeGreaterThan(0);
    if (!IS_FULL_RUN) return;
    if (policy !== 'strict') expect(seen.untouched).toBeGreaterThan(10);
    expect(seen.sameSignature).toBeGreaterThan(0);
    expect(seen.skipped).toBeGreaterThan(100);
    expect(seen.skippedWithFindings).toBeGreaterThan(30);
  },
);

describe('an edit inside a property', () => {
  const createVersion = (line) => parseSubject(buildClosedSchema({ id: string, lines: { type: 'array', ...line } }));
  const previous = createVersion({ items: { properties: { sku: string } } });
  const newVersion = createVersion({ items: { properties: { sku: string }, required: ['sku'] } });
  const isUntouched = (oldVersion, baseline = previous) =>
    jsonSchema.createEditFocus(baseline, newVersion, { jsonSchemaPolicy: 'declared' })(oldVersion).isUntouched === true;

  it('does not affect a closed version that lacks the property', () => {
    expect(isUntouched(parseSubject(buildClosedSchema({ id: string })))).toBe(true);
  });

  it('affects that version if the edit adds the property', () => {
    const closed = parseSubject(buildClosedSchema({ id: string }));
    expect(isUntouched(closed, closed)).toBe(false);
  });

  it('affects a version in which the array allowed any item', () => {
    const oldVersion = parseSubject(buildObjectSchema({ lines: { type: 'array' } }));
    expect(listIntroducedBreaks(oldVersion, previous, newVersion, 'declared')).not.toEqual([]);
    expect(isUntouched(oldVersion)).toBe(false);
  });
});

describe('an edit of an object with one property at a time', () => {
  const isFocused = (properties, rest?) => {
    const [previous, newVersion] = [properties, { ...properties, added: string }].map((members) =>
      parseSubject({ ...buildObjectSchema(members), minProperties: 1, maxProperties: 1, ...rest }),
    );
    return jsonSchema.createEditFocus(previous, newVersion, { jsonSchemaPolicy: 'declared' }) !== undefined;
  };

  it('affects only the edited property', () => {
    expect(isFocused({ a: string, b: integer })).toBe(true);
  });

  it.each([
    ['its only property was in effect required', { a: string }, {}],
    ['only one property accepted a value', { a: string, b: integer }, { patternProperties: { '.*': string } }],
    ['a property is required', { a: string, b: integer }, { required: ['a'] }],
    ['it needs two properties', { a: string, b: integer }, { minProperties: 2, maxProperties: 2 }],
  ])('affects the entire object if %s', (_, properties, rest) => {
    expect(isFocused(properties, rest)).toBe(false);
  });
});

describe('an edit of a shared enum', () => {
  const createVersion = (symbols, kind, rest?) =>
    parseSubject({
      allOf: [buildObjectSchema({ kind: { $ref: '#/$defs/Kind' } })],
      ...buildObjectSchema({ kind }),
      anyOf: [{ required: ['kind'] }, { required: ['id'] }],
      $defs: { Kind: { enum: symbols } },
      ...rest,
    });
  const isUnaffected = (previous, newVersion) =>
    jsonSchema.createEditFocus(previous, newVersion, { jsonSchemaPolicy: 'strict' })?.(previous)?.isUntouched === true;
  const [narrowed, other] = [{ const: 'a' }, { items: { $ref: '#/$defs/Kind' } }];

  it('does not affect a record that narrows the enum to a retained symbol', () => {
    expect(isUnaffected(createVersion(['a', 'b'], narrowed), createVersion(['a', 'c'], narrowed))).toBe(true);
  });

  it.each([
    [
      'allows the new symbol',
      createVersion(['a'], { enum: ['a', 'b'] }),
      createVersion(['a', 'b'], { enum: ['a', 'b'] }),
    ],
    ['loses its symbol', createVersion(['a', 'b'], narrowed), createVersion(['b'], narrowed)],
    ['allowed nothing', createVersion(['b'], narrowed), createVersion(['c'], narrowed)],
    ['uses the enum elsewhere too', createVersion(['a'], narrowed, other), createVersion(['a', 'b'], narrowed, other)],
    [
      'changes in another way',
      createVersion(['a'], narrowed),
      createVersion(['a', 'b'], narrowed, { required: ['id'] }),
    ],
    ['gains a format', createVersion(['a'], narrowed), createVersion(['a', 'b'], { ...narrowed, format: 'date' })],
  ])('affects a record that %s', (_, previous, newJsonSchema) => {
    expect(isUnaffected(previous, newJsonSchema)).toBe(false);
  });
});
