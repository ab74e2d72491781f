import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkCompatibility } from '../../../src/engine/assess/compatibility.js';
import { protobuf } from '../../../src/formats/protobuf/index.js';
import { buildProto2, listVerdicts, parseSubject } from './support.js';

/** The rules of the errors that the last text has against all the others. */
async function listNewErrors(texts) {
  const [schema, ...earlier] = (await Promise.all(texts.map(parseSubject))).reverse();
  const versions = earlier.map((version, index) => ({ label: String(index), schema: version }));
  const histories = [{ mode: 'FULL_TRANSITIVE', versions }];
  const input = { format: protobuf, schema, previous: earlier[0], histories, settings: {}, all: false };
  const { differences } = checkCompatibility(input);
  return differences.flatMap(({ difference: { rule } }) => (rule.severity === 'error' ? rule.id : []));
}

const createHistory = (...bodies) => bodies.map((body) => buildProto2(body));

test.each([
  [
    'a broken type is copied under a new name',
    'message M { optional A f = 1; } message A { optional string x = 1; }',
    'message M { optional A f = 1; } message A { optional double x = 1; }',
    'message M { optional B f = 1; } message A { optional double x = 1; } message B { optional double x = 1; }',
  ],
  [
    'the type that a field left is deleted',
    'message M { optional A f = 1; } message A { optional string x = 1; }',
    'message M { optional B f = 1; } message A { optional string x = 1; } message B { optional double x = 1; }',
    'message M { optional B f = 1; } message B { optional double x = 1; }',
  ],
  [
    'a field that was moved off its number is deleted',
    'message M { optional string a = 1; }',
    'message M { optional string a = 2; optional double b = 1; }',
    'message M { reserved 2; optional double b = 1; }',
  ],
])('a pre-existing break stays pre-existing when %s', async (_, ...bodies) => {
  expect(await listNewErrors(createHistory(...bodies.slice(0, -1)))).not.toEqual([]);
  expect(await listNewErrors(createHistory(...bodies))).toEqual([]);
});

test('taking the number that a renumbered field left is a new break', async () => {
  const bodies = ['optional string a = 1;', 'optional string a = 2;', 'optional string a = 2; optional double b = 1;'];
  expect(await listNewErrors(createHistory(...bodies.map((body) => `message M { ${body} }`)))).toEqual([
    'number-reused',
  ]);
});

test('a field that takes a new type is no rename against a version in an earlier package', async () => {
  const oldVersion = buildProto2('message M { optional A f = 1; } message A {}', 'before');
  const newVersion = buildProto2('message M { optional B f = 1; } message A {} message B {}', 'after');
  expect(await listVerdicts(oldVersion, newVersion)).toEqual([
    'field-type-replaced after.M.f',
    'namespace-changed after',
  ]);
});

// A model is the fields of M and of the type that its field 9 contains. Edits at the end leave the bytes as they are.

const roll = fc.nat(59);
const createEditsArbitrary = (kinds, maxLength) =>
  fc.array(fc.record({ kind: fc.constantFrom(...kinds), inner: fc.boolean(), at: roll, pick: roll }), {
    minLength: 1,
    maxLength,
  });
const COMPATIBLE_EDITS = ['rename', 'retire', 'add', 'renameType', 'copyType', 'dropCopies', 'wrap'];
const BREAKING_EDITS = ['type', 'number', 'number', 'label', 'delete', 'take', 'join'];

function applyEdit(model, { kind, inner, at, pick }) {
  const next = structuredClone(model);
  const nextId = ++next.counter;
  const message = inner ? next.inner : next.root;
  const { fields, reserved } = message;
  const field = fields[at % fields.length];
  const type = ['string', 'double', 'int32'][pick % 3];
  const low = 1 + (pick % 4);
  const isFree = !reserved.includes(low) && !fields.some(({ number }) => number === low);
  const removeField = () => fields.splice(fields.indexOf(field), 1);
  if (kind === 'copyType') next.copies.push(next.name);
  if (kind === 'copyType' || kind === 'renameType') next.name = `T${nextId}`;
  if (kind === 'dropCopies') next.copies = [];
  if (kind === 'add' || (kind === 'take' && isFree))
    fields.push({ name: `f${nextId}`, number: kind === 'add' ? nextId : low, type, label: 'optional' });
  if (!field) return next;
  if (kind === 'rename') field.name = `f${nextId}`;
  if (kind === 'retire' && field.label !== 'required') reserved.push(removeField()[0].number);
  if (kind === 'wrap' && field.label === 'optional') field.label = `o${nextId}`;
  if (kind === 'type') field.type = type;
  if (kind === 'number') field.number = isFree ? low : nextId;
  if (kind === 'label') field.label = ['optional', 'required', 'repeated'][pick % 3];
  if (kind === 'join') field.label = 'shared';
  if (kind === 'delete') removeField();
  return next;
}

function printModel({ root, inner, name, copies }) {
  const formatBody = ({ fields, reserved }) =>
    [...new Set(fields.map(({ label }) => label))]
      .map((label) => {
        const isOneof = !['optional', 'required', 'repeated'].includes(label);
        const lines = fields
          .filter((field) => field.label === label)
          .map((field) => `${isOneof ? '' : label} ${field.type} ${field.name} = ${field.number};`);
        return isOneof ? `oneof ${label} { ${lines.join(' ')} }` : lines.join(' ');
      })
      .concat(reserved.map((number) => `reserved ${number};`))
      .join(' ');
  const types = [name, ...copies].map((typeName) => `message ${typeName} { ${formatBody(inner)} }`);
  return buildProto2([`message M { ${formatBody(root)} optional ${name} held = 9; }`, ...types].join('\n'));
}

test('an edit that does not change the wire format passes, despite pre-existing breaks', async () => {
  const createMessageModel = () => ({
    fields: ['a', 'b'].map((name, index) => ({ name, number: index + 1, type: 'string', label: 'optional' })),
    reserved: [],
  });
  const first = { root: createMessageModel(), inner: createMessageModel(), name: 'T', copies: [], counter: 10 };
  const steps = fc.array(createEditsArbitrary([...BREAKING_EDITS, ...BREAKING_EDITS, ...COMPATIBLE_EDITS], 3), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.asyncProperty(steps, createEditsArbitrary(COMPATIBLE_EDITS, 1), async (earlier, last) => {
    const models = [first];
    for (const step of [...earlier, last]) models.push(step.reduce(applyEdit, models.at(-1)));
    const texts = models.map(printModel);
    expect(await listNewErrors(texts), texts.join('\n')).toEqual([]);
  });
  await fc.assert(property, { seed: 11, numRuns: Number(process.env.PROPERTY_RUNS ?? 1000) });
});
