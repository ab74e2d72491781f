import fc from 'fast-check';

// Random schemas and edits. A field's name never changes, so it identifies the expected decoded value.

const INTEGERS = 'int32 int64 uint32 uint64 sint32 sint64 fixed32 fixed64 sfixed32 sfixed64 bool'.split(' ');
const SCALARS = [...INTEGERS, 'float', 'double', 'string', 'bytes'];

const label = fc.constantFrom('plain', 'plain', 'optional', 'required', 'repeated', 'unpacked', 'first', 'second');
const mapLabel = fc.constantFrom('map int32', 'map int64', 'map string');
const anyLabel = fc.oneof({ weight: 6, arbitrary: label }, { weight: 1, arbitrary: mapLabel });
const scalar = fc.constantFrom(...SCALARS);
const anyType = fc.oneof(scalar, fc.constantFrom('Colour', 'Inner', 'Inner', 'Other'));

const createFieldsArbitrary = (type, labels, maxLength) =>
  fc
    .array(fc.record({ type, label: labels }), { minLength: 1, maxLength })
    .map((fields) => fields.map((field, index) => ({ ...field, name: `f${index + 1}`, number: index + 1 })));

const schema = fc.record({
  dialect: fc.constantFrom('proto2', 'proto3', 'editions'),
  Root: createFieldsArbitrary(anyType, anyLabel, 4),
  Inner: createFieldsArbitrary(scalar, label, 2),
  Other: createFieldsArbitrary(scalar, label, 2),
  Colour: fc.constant([0, 1, 2, 3].map((number) => ({ name: `C${number}`, number }))),
});

const edit = fc.record({
  kind: fc.constantFrom('type', 'type', 'label', 'label', 'number', 'add', 'remove', 'enum'),
  inner: fc.integer({ min: 0, max: 3 }).map((roll) => roll === 0),
  index: fc.nat(11),
  type: anyType,
  scalar,
  label: anyLabel,
});

function applyEdit(model, { kind, inner, index, ...values }, step) {
  const newNumber = 10 + step;
  if (kind === 'enum') {
    const [zero, one, ...rest] = model.Colour;
    const renumbered = rest.map((value, at) => (at === 0 ? { ...value, number: newNumber } : value));
    const choices = [[...rest, { name: `C${newNumber}`, number: newNumber }], rest.slice(1), renumbered];
    return { ...model, Colour: [zero, one, ...choices[index % 3]] };
  }
  const parent = inner ? 'Inner' : 'Root';
  const type = inner ? values.scalar : values.type;
  const fields = model[parent];
  if (kind === 'add')
    return { ...model, [parent]: [...fields, { name: `f${newNumber}`, number: newNumber, type, label: values.label }] };
  const changed = { type: [{ type }], label: [{ label: values.label }], number: [{ number: newNumber }], remove: [] }[
    kind
  ];
  const edited = fields.flatMap((field, at) =>
    at === index % fields.length ? changed.map((change) => ({ ...field, ...change })) : field,
  );
  return { ...model, [parent]: edited };
}

function formatDeclaration({ name, number, type, label }, dialect) {
  const formatField = (prefix, options = '') => `${prefix} ${type} ${name} = ${number}${options};`;
  const singular = dialect === 'proto2' ? 'optional' : '';
  if (label.startsWith('map')) return `map<${label.slice(4)}, ${type}> ${name} = ${number};`;
  if (label === 'first' || label === 'second') return formatField('');
  if (label === 'repeated' || label === 'unpacked') {
    const packable = label === 'unpacked' && INTEGERS.includes(type) && dialect === 'proto3';
    return formatField('repeated', packable ? ' [packed = false]' : '');
  }
  if (label === 'required' && dialect === 'proto2') return formatField('required');
  if (label === 'required' && dialect === 'editions')
    return formatField('', ' [features.field_presence = LEGACY_REQUIRED]');
  return formatField(label === 'optional' && dialect === 'proto3' ? 'optional' : singular);
}

function printModel(model) {
  const { dialect } = model;
  const formatMessage = (name) => {
    const formatFields = (test) =>
      model[name].filter(({ label }) => test(label)).map((field) => formatDeclaration(field, dialect));
    const oneofs = ['first', 'second'].map((oneof) => [oneof, formatFields((label) => label === oneof).join(' ')]);
    const body = [
      ...formatFields((label) => label !== 'first' && label !== 'second'),
      ...oneofs.filter(([, fields]) => fields).map(([oneof, fields]) => `oneof ${oneof} { ${fields} }`),
    ];
    return `message ${name} { ${body.join(' ')} }`;
  };
  return [
    dialect === 'editions' ? 'edition = "2023";' : `syntax = "${dialect}";`,
    ...['Root', 'Inner', 'Other'].map(formatMessage),
    `enum Colour { ${model.Colour.map(({ name, number }) => `${name} = ${number};`).join(' ')} }`,
  ].join('\n');
}

/** The texts of two versions. The first message of each is `Root`. */
export const evolution = fc
  .tuple(schema, fc.array(edit, { minLength: 1, maxLength: 3 }))
  .map(([model, edits]) => [printModel(model), printModel(edits.reduce(applyEdit, model))]);
