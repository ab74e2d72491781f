import { listFindings } from './bundle.js';
import { createRepository } from './repository.js';
import { checkRepository } from './schemas.js';

// One small type in each format. A field is `{ name, number, type, required }`, and is on line 5 or later, one a line.

export const ID = { name: 'id', number: 1, type: 'long', required: true };
export const EMAIL = { name: 'email', number: 2, type: 'string', required: true };
export const NICK = { name: 'nick', number: 3, type: 'string' };
export const CITY = { name: 'city', number: 1, type: 'string' };
export const ZIP = { name: 'zip', number: 2, type: 'string' };
export const buildAddressField = (...fields) => ({ name: 'address', number: 4, type: fields });

const isRecord = ({ type }) => Array.isArray(type);

function toAvroField(field) {
  const type = isRecord(field) ? { type: 'record', name: 'Address', fields: field.type.map(toAvroField) } : field.type;
  const { name, aliases } = field;
  return field.required ? { name, type, aliases } : { name, type: ['null', type], default: null, aliases };
}

function toProtoField(field) {
  const type = isRecord(field) ? 'Address' : field.type.replace('long', 'int64');
  const nested = isRecord(field) ? ` message Address { ${field.type.map(toProtoField).join(' ')} }` : '';
  return `${field.required ? 'required' : 'optional'} ${type} ${field.name} = ${field.number};${nested}`;
}

const listRequiredNames = (fields) => fields.filter(({ required }) => required).map(({ name }) => name);

function toJsonProperty(field) {
  if (!isRecord(field)) return { type: field.type.replace('long', 'integer') };
  const properties = Object.fromEntries(field.type.map((inner) => [inner.name, toJsonProperty(inner)]));
  return { type: 'object', properties, required: listRequiredNames(field.type) };
}

const joinIndented = (items, separator) => items.map((item) => `    ${item}`).join(`${separator}\n`);

export const FORMATS = [
  {
    format: 'avro',
    file: 'User.avsc',
    removed: 'field-removed-without-default',
    text: (fields) =>
      `{\n  "type": "record",\n  "name": "acme.User",\n  "fields": [\n${joinIndented(
        fields.map((field) => JSON.stringify(toAvroField(field))),
        ',',
      )}\n  ]\n}\n`,
  },
  {
    format: 'protobuf',
    file: 'user.proto',
    removed: 'required-field-removed',
    text: (fields) =>
      `syntax = "proto2";\npackage acme;\n\nmessage User {\n${joinIndented(fields.map(toProtoField), '')}\n}\n`,
  },
  {
    format: 'json-schema',
    file: 'User.schema.json',
    removed: 'field-removed-without-default',
    text: (fields) =>
      `{\n  "$id": "https://example.com/acme/User", "type": "object",\n  "required": ${JSON.stringify(listRequiredNames(fields))},\n  "properties": {\n${joinIndented(
        fields.map((field) => `"${field.name}": ${JSON.stringify(toJsonProperty(field))}`),
        ',',
      )}\n  }\n}\n`,
  },
].map((entry) => ({
  ...entry,
  contract: (...fields) => ({ [`schemas/${entry.file}`]: entry.text(fields) }),
  reader: (consumer, ...fields) => ({ [`${consumer}/${entry.file}`]: entry.text(fields) }),
}));

export const buildConfigFile = (...settings) => ({ 'schema-gate.yml': `${settings.join('\n')}\n` });

export const BILLING = 'consumers:\n  billing: { paths: [billing], owners: ["@acme/billing"] }';
export const KNOWN = 'consumersKnown: ["acme.*"]';
export const buildAuditReads = (...fields) =>
  `consumers:\n  audit:\n    reads:\n      acme.User:\n${fields.map((field) => `        - "${field}"`).join('\n')}`;

/** Checks the last set of files, in the work tree, against the commits of the others. */
export function checkLastRevision(...states) {
  const repository = createRepository(...states.slice(0, -1));
  repository.write(states.at(-1));
  return checkRepository(repository);
}

export const listFindingsWithSeverity = ({ findings }, expectedSeverity) =>
  listFindings({ findings: findings.filter(({ severity }) => severity === expectedSeverity) });
