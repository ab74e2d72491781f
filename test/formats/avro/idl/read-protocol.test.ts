import { expect, test } from 'vitest';
import { readProtocol } from '../../../../src/formats/avro/idl/read-protocol.js';
import { applyEdits } from '../../../../src/model/raw-finding.js';
import { createSourceFile } from '../../../../src/model/source.js';
import { getLocationText, toFileText } from '../../../support/memory.js';

const readProtocolContent = (content) => readProtocol(createSourceFile('a.avpr', toFileText(content)));
const user = { type: 'record', name: 'User', fields: [{ name: 'id', type: 'long' }] };

test('gives the types, and those that messages use or define', () => {
  const hash = { type: 'fixed', name: 'Hash', size: 4 };
  const messages = {
    find: { request: [{ name: 'hash', type: hash }], response: 'User', errors: ['Missing'] },
    ping: { request: [], 'one-way': true },
  };
  const { layout, definitions } = readProtocolContent({ protocol: 'P', types: [user], messages });
  expect(layout).toBe('collection');
  expect(definitions.map(({ json }) => json)).toEqual([user, hash, 'User', 'Missing']);
  expect(getLocationText(definitions[3].location)).toBe('"Missing"');
});

test.each([
  [{ protocol: 'P' }, ''],
  [{ protocol: 'P', namespace: 'a' }, 'a'],
  [{ protocol: 'a.b.P', namespace: 'ignored' }, 'a.b'],
])('%j encloses its types in "%s"', (protocol, namespace) => {
  expect(readProtocolContent({ ...protocol, types: [user] }).definitions[0].namespace).toBe(namespace);
});

test('edits in JSON', () => {
  const text = '{"protocol": "P", "types": [{"type": "enum", "name": "E", "symbols": ["A"]}]}';
  const { editor, definitions } = readProtocolContent(text);
  expect(applyEdits(text, editor.restoreSymbol(definitions[0].json, 'B', 1))).toBe(text.replace('"A"', '"A", "B"'));
});

test.each([
  [user, 'it has no name'],
  [[user], 'it has no name'],
  [{ protocol: 'P', types: user }, '"types" is not an array'],
  [{ protocol: 'P', messages: [] }, '"messages" is not an object'],
  [{ protocol: 'P', messages: { m: { response: 'null' } } }, 'the message "m" has no "request"'],
  [{ protocol: 'P', messages: { m: { request: [] } } }, 'the message "m" has no "response"'],
  [
    { protocol: 'P', messages: { m: { request: ['int'], response: 'null' } } },
    'a parameter of "m" lacks its name or type',
  ],
])('rejects %j', (content, cause) => {
  expect(readProtocolContent(content).error.message).toBe(`Invalid Avro protocol: ${cause}.`);
});

test('a broken file gives its cause and its names', () => {
  const { error, names } = readProtocolContent(
    toFileText({ protocol: 'P', namespace: 'a', types: [user] }).replace(/\n}/, ',\n}'),
  );
  expect(error.message).toBe('Invalid JSON: trailing comma before }.');
  expect(names).toEqual(['a.User']);
});
