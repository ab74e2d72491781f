import { expect, test } from 'vitest';
import { applyEdits } from '../../../src/model/raw-finding.js';
import { getLocationText } from '../../support/memory.js';
import { buildMessageFile, buildProto2, buildProto3, linkFiles } from './support.js';

const getFirstType = async (files) => (await linkFiles(files)).listTypes()[0];
const applyProposal = ({ source, edits }) => applyEdits(source.text, edits);

test('types and fields are described in the terms of every format', async () => {
  const types = (
    await linkFiles(
      buildMessageFile(
        'optional int64 id = 1; repeated In all = 2; map<string, E> by = 3; message In {}',
        'enum E { A = 0; }',
      ),
    )
  ).listTypes();
  expect(types.map(({ name, namespace, kind, inline }) => [name, namespace, kind, inline])).toEqual([
    ['acme.M', 'acme', 'record', false],
    ['acme.M.In', 'acme', 'record', true],
    ['acme.E', 'acme', 'enum', false],
  ]);
  expect(
    types[0].fields.map(({ signature, valueSignature, collection, uses }) => [
      signature,
      valueSignature,
      collection,
      uses,
    ]),
  ).toEqual([
    ['optional int64', 'int64', false, []],
    ['repeated acme.M.In', 'repeated acme.M.In', true, [{ name: 'acme.M.In', file: 'a.proto' }]],
    ['map<string, acme.E>', 'map<string, acme.E>', true, [{ name: 'acme.E', file: 'a.proto' }]],
  ]);
});

test('only an open enum tolerates unknown values', async () => {
  expect((await getFirstType(buildProto3('enum E { A = 0; }'))).toleratesUnknownSymbols).toBe(true);
  expect((await getFirstType(buildProto2('enum E { A = 0; }'))).toleratesUnknownSymbols).toBe(false);
});

test('the shape follows the fields, and not their order or options', async () => {
  const getShape = async (body) => (await getFirstType(buildMessageFile(body))).shape;
  const shape = await getShape('int32 a = 1; int32 b = 2;');
  expect(await getShape('option (revision) = 2; reserved 9; int32 b = 2 [deprecated = true]; int32 a = 1;')).toBe(
    shape,
  );
  expect(await getShape('int32 a = 1; int32 b = 3;')).not.toBe(shape);
});

test.each([
  ['option (revision) = 2;', 2, '2'],
  ['option (acme.meta.revision) = "2";', '2', '"2"'],
  ['option (event).revision = 2;', 2, '2'],
  ['option (event) = { topic: "t" revision: 2 };', 2, '2'],
])('%s is the revision', async (option, value, text) => {
  const node = await getFirstType(buildMessageFile(option));
  expect([node.getAttribute('revision').value, getLocationText(node.getAttribute('revision').location)]).toEqual([
    value,
    text,
  ]);
  expect(applyProposal(node.setAttribute('revision', 3))).toBe(buildMessageFile(option.replace('2', '3')));
});

test('a revision is added only where its option is declared', async () => {
  const bare = await getFirstType(buildMessageFile('option (old_revision) = 1;'));
  expect([bare.getAttribute('revision'), bare.setAttribute('revision', 1)]).toEqual([undefined, undefined]);
  const declaration =
    'import "google/protobuf/descriptor.proto"; extend google.protobuf.MessageOptions { int32 revision = 50001; }';
  const node = await getFirstType(buildMessageFile('int32 a = 1;', declaration));
  expect(applyProposal(node.setAttribute('revision', 1))).toBe(
    buildMessageFile('option (acme.revision) = 1; int32 a = 1;', declaration),
  );
});
