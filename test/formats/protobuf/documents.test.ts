import { expect, test } from 'vitest';
import { protobuf } from '../../../src/formats/protobuf/index.js';
import { CHECKS } from '../../support/registry-checks.js';
import { buildMessageFile, buildProto3, parseSubject } from './support.js';

const FILES = {
  'p/order.proto':
    buildProto3(`import "c/line.proto"; import "c/money.proto"; import "google/protobuf/timestamp.proto"; import "validate/validate.proto";
    message Order { Line line = 1; Money total = 2; google.protobuf.Timestamp at = 3; }`),
  'p/c/line.proto': buildProto3('import "c/money.proto"; message Line { Money price = 1; }'),
  'p/c/money.proto': buildProto3('message Money { int64 cents = 1; } enum Currency { EUR = 0; }'),
};

const linkStoredText = (text) => protobuf.fromDocument({ format: 'protobuf', text, references: [] }, 'orders-value');

test('a document is the file, with one reference for each import that the repository contains', async () => {
  const { text, references } = protobuf.toDocument(await parseSubject(FILES));
  expect(text).toBe(FILES['p/order.proto']);
  expect(references.map(({ name, origin }) => [name, origin])).toEqual([
    ['c/line.proto', { file: 'p/c/line.proto', subjects: ['acme.Line'] }],
    ['c/money.proto', { file: 'p/c/money.proto', subjects: ['acme.Money', 'acme.Currency'] }],
  ]);
  expect(references[0].document.references[0].document).toBe(references[1].document);
});

test('a document reads back as the same schema', async () => {
  const schema = await parseSubject(FILES);
  const linked = protobuf.fromDocument(protobuf.toDocument(schema), 'orders-value');
  expect(linked.unresolved).toEqual([]);
  expect(linked.subjects[0].getDigest()).toBe(schema.getDigest());
  expect(linked.subjects[0].location.source.path).toBe('orders-value');
});

test('a map that a registry printed from its descriptor is still a map', async () => {
  const printed = buildMessageFile(
    'repeated .acme.M.TagsEntry tags = 1; message TagsEntry { option map_entry = true; string key = 1; .acme.M value = 2; }',
  );
  const schema = await parseSubject(buildMessageFile('map<string, M> tags = 1;'));
  expect(protobuf.compare(linkStoredText(printed).subjects[0], schema, { registry: CHECKS.confluent })).toEqual([]);
});

test('text that is no Protobuf is broken, not empty', () => {
  expect(linkStoredText('CgdhLnByb3Rv').broken).toBe(true);
});
