import { closeBrackets, indentText, parseItems, parseMembers } from './fragments.js';

const ID = { name: 'id', type: 'long' };

export const buildAvroRecord = (name, fields = [], rest = {}) => ({ type: 'record', name, fields, ...rest });

/** The record `acme.users.User`, with the fields in the text. */
export function buildAvroFieldFiles(text) {
  const fields = parseItems(text);
  const id = fields.some(({ name }) => name === ID.name) ? [] : [ID];
  return { 'users/User.avsc': buildAvroRecord('acme.users.User', [...id, ...fields]) };
}

const buildAvroTypeFiles = (type) => buildAvroFieldFiles(JSON.stringify({ name: 'value', type }));

/** Every `$ref` to a definition gets an object of its own to refer to. */
export function buildJsonSchemaFiles(keywords) {
  const schema = { $schema: 'http://json-schema.org/draft-07/schema#', title: 'User', ...keywords };
  for (const [, section, name] of JSON.stringify(keywords).matchAll(/"#\/(\$defs|definitions)\/(\w+)"/g)) {
    const definition = { type: 'object', properties: { kind: { const: name } }, required: ['kind'] };
    schema[section] = { [name]: definition, ...schema[section] };
  }
  return { 'users/user.schema.json': schema };
}

const STRING = { type: 'string' };

export const buildJsonObjectFiles = (text) =>
  buildJsonSchemaFiles({ type: 'object', properties: { id: STRING, email: STRING }, ...parseMembers(text) });

const buildJsonPropertyFiles = (value) => buildJsonSchemaFiles({ type: 'object', properties: { value } });

const PROTO_TYPES = 'enum Status { STATUS_UNKNOWN = 0; }\nmessage Money { optional int64 cents = 1; }';

/** `wrap` embeds the text, without its imports, in the file. */
export function buildProtoFiles(text, wrap = (body) => body) {
  const imports = /^import .*$/gm;
  const syntax = /\b(required|group|extensions|default)\b/.test(text) ? 'proto2' : 'proto3';
  const header = [`syntax = "${syntax}";`, 'package acme.users;', ...(text.match(imports) ?? [])];
  return {
    'users/user.proto': [...header, PROTO_TYPES, closeBrackets(wrap(text.replace(imports, ''))), ''].join('\n'),
  };
}

export const buildProtoFieldFiles = (text) => buildProtoFiles(text, (body) => `message User {\n${body}\n`);

/** Every request and response that the methods name is an empty message. */
function buildProtoMethodFiles(text) {
  const names = new Set(['Request', ...[...text.matchAll(/\((?:stream )?(\w+)\)/g)].map(([, name]) => name)]);
  const messages = [...names].map((name) => `message ${name} {}\n`).join('');
  return buildProtoFiles(text, (body) => messages + (/^service /m.test(body) ? body : `service Users {\n${body}\n`));
}

/** A config whose product has the topics in the text, and the types that they may name. */
export const buildTopicConfigFiles = (text) => ({
  ...buildAvroFieldFiles(''),
  'users/UserId.avsc': buildAvroRecord('acme.users.UserId', [ID]),
  'schema-gate.yml': `products:\n  users:\n    namespaces: [acme.users]\n    topics:\n${indentText(text || '{}', 6)}\n`,
});

const JSON_VALUES = /^\s*\{/;
const JSON_MEMBERS = /^\s*"/;
const PROTO = /;|^\s*(message|enum|service) /m;
const YAML = /^[\w.-]+:/;

/**
 * The fixtures tried, in order, for a rule without a dedicated one. A fixture is tried if the old or new text of the
 * example matches its pattern.
 */
export const DEFAULT_FIXTURES = [
  ['the fields of an Avro record', /^\s*\{ "name"/, buildAvroFieldFiles],
  ['a property of a JSON Schema', JSON_VALUES, (text) => buildJsonPropertyFiles(parseItems(text)[0] ?? {})],
  ['the type of an Avro field', JSON_VALUES, (text) => buildAvroTypeFiles(parseItems(text)[0] ?? 'string')],
  ['an Avro enum', /"symbols"/, (text) => buildAvroTypeFiles({ type: 'enum', name: 'Status', ...parseMembers(text) })],
  ['the keywords of a JSON Schema object', JSON_MEMBERS, buildJsonObjectFiles],
  ['the keywords of a JSON Schema property', JSON_MEMBERS, (text) => buildJsonPropertyFiles(parseMembers(text))],
  ['the properties of a JSON Schema', JSON_MEMBERS, (text) => buildJsonObjectFiles(`"properties": {${text}`)],
  [
    'the attributes of an Avro record',
    JSON_MEMBERS,
    (text) => ({ 'users/User.avsc': buildAvroRecord('User', [ID], parseMembers(text)) }),
  ],
  ['the methods of a Protobuf service', /^\s*rpc /m, buildProtoMethodFiles],
  ['the body of a Protobuf message', PROTO, buildProtoFieldFiles],
  ['the top level of a Protobuf file', PROTO, buildProtoFiles],
  [
    'the body of a Protobuf enum',
    PROTO,
    (text) => buildProtoFiles(text, (body) => `enum Tier {\nNONE = 0;\n${body}\n`),
  ],
  ['the topics in the config', YAML, buildTopicConfigFiles],
  [
    'the settings of a topic in the config',
    YAML,
    (text) => buildTopicConfigFiles(`users:\n${indentText(text || '{}', 2)}`),
  ],
  ['the config', YAML, (text) => ({ ...buildAvroFieldFiles(''), 'schema-gate.yml': `${text}\n` })],
].map(([name, pattern, files]) => ({ name, pattern, files }));
