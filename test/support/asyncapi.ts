import { stringify } from 'yaml';
import { checkInProcess } from './library.js';
import { createRepository } from './repository.js';

export const AVRO = 'application/vnd.apache.avro;version=1.9.0';
export const PROTOBUF = 'application/vnd.google.protobuf;version=3';

export const buildRef = ($ref) => ({ $ref });
export const toYaml = (value) => stringify(value, { aliasDuplicateObjects: false });

/** A JSON Schema with `{ property: type }`. A name that ends in `!` is required. */
export function buildObjectSchema(properties) {
  const entries = Object.entries(properties);
  const required = entries.filter(([name]) => name.endsWith('!')).map(([name]) => name.slice(0, -1));
  return {
    type: 'object',
    ...(required.length > 0 && { required }),
    properties: Object.fromEntries(
      entries.map(([name, type]) => [name.replace('!', ''), typeof type === 'string' ? { type } : type]),
    ),
  };
}

/** A document in which the application sends `messages` to the topic `loans`, or receives them. */
export function buildAsyncApiDocument(
  version,
  messages,
  { action = 'send', channel = {}, components = undefined } = {},
) {
  if (version === 3) {
    const operations = { loans: { action, channel: buildRef('#/channels/loans') } };
    return { asyncapi: '3.0.0', channels: { loans: { ...channel, messages } }, operations, components };
  }
  const oneOf = Object.entries(messages).map(([name, message]) => {
    if (message.$ref) return message;
    const { schemaFormat, schema } = message.payload ?? {};
    return { name, ...message, ...(schemaFormat && { schemaFormat, payload: schema }) };
  });
  const operation = { [action === 'send' ? 'subscribe' : 'publish']: { message: { oneOf } } };
  return { asyncapi: '2.6.0', channels: { loans: { ...channel, ...operation } }, components };
}

export const buildAsyncApiFiles = (version, messages, options?) => ({
  'asyncapi.yaml': toYaml(buildAsyncApiDocument(version, messages, options)),
});

/** Commits all revisions except the last, and checks the last against them. */
export async function checkLastRevision(revisions, ...args) {
  const repository = createRepository(...revisions.slice(0, -1));
  repository.write(revisions.at(-1));
  const { report, code, stderr } = await checkInProcess(repository.dir, ['--base', 'main', ...args]);
  if (!report) throw new Error(stderr);
  const readFindingLine = ({ file, line }) => repository.read(file).split('\n')[line - 1].trim();
  const found = report.findings.map(({ severity, rule, path }) => `${severity} ${rule} ${path}`).sort();
  return { repository, report, code, found, lineOf: readFindingLine };
}
