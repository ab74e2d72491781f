import { expect, test } from 'vitest';
import { protobuf } from '../../../../src/formats/protobuf/index.js';
import {
  buildMessageFile,
  buildProto2,
  buildProto3,
  compareVersions,
  linkFiles,
  listVerdicts,
  parseSubject,
  summariseDifferences,
} from '../support.js';

const compareEach = (oldVersion, newVersion) =>
  newVersion.flatMap((schema, index) => protobuf.compare(oldVersion[index], schema, {}));
const createRange = (length) => Array.from({ length }, (_, index) => index);

test('a nested type is compared even when no field uses it', async () => {
  const createVersion = (type) => buildMessageFile(`message A { message B { ${type} x = 1; } }`);
  expect(await listVerdicts(createVersion('int32'), createVersion('string'))).toEqual([
    'field-type-changed acme.M.A.B.x',
  ]);
});

test('a change in a shared message has one path and location for every subject, and alters only their digests', async () => {
  const createVersion = (type) =>
    linkFiles(
      buildProto3(
        `message A { S a = 1; S b = 2; } message B { map<string, A> a = 1; } message S { ${type} x = 1; } message Apart {}`,
      ),
    );
  const [oldVersion, newVersion] = [(await createVersion('int32')).subjects, (await createVersion('string')).subjects];
  expect(newVersion.map((schema, index) => schema.getDigest() === oldVersion[index].getDigest())).toEqual([
    false,
    false,
    false,
    true,
  ]);
  const found = compareEach(oldVersion, newVersion);
  expect(summariseDifferences(found)).toEqual(Array(3).fill('field-type-changed acme.S.x'));
  expect(new Set(found.map(({ location }) => location.getSpan().start)).size).toBe(1);
});

test('mutually recursive types share a change', async () => {
  const createVersion = (type) =>
    linkFiles(buildProto3(`message A { B b = 1; } message B { C c = 1; } message C { A a = 1; ${type} x = 2; }`));
  const found = compareEach((await createVersion('int32')).subjects, (await createVersion('string')).subjects);
  expect(summariseDifferences(found)).toEqual(Array(3).fill('field-type-changed acme.C.x'));
});

test('the file that a type lives in does not count', async () => {
  const split = {
    'a.proto': buildProto3('import "b.proto"; message M { N n = 1; }'),
    'b.proto': buildProto3('message N { int32 x = 1; }'),
  };
  expect((await parseSubject(split)).getDigest()).toBe(
    (await parseSubject(buildMessageFile('N n = 1;', 'message N { int32 x = 1; }'))).getDigest(),
  );
});

test('a changed package is one finding, and the types in it are still compared', async () => {
  const createVersion = (name, type) => buildProto3(`message M { N n = 1; } message N { ${type} x = 1; }`, name);
  expect(await listVerdicts(createVersion('a', 'int32'), createVersion('b', 'string'))).toEqual([
    'field-type-changed b.N.x',
    'namespace-changed b',
  ]);
});

test('a renamed type is one finding, and not one for each field or nested type', async () => {
  const createVersion = (name) =>
    buildMessageFile(`${name} a = 1; ${name}.In b = 2;`, `message ${name} { message In {} }`);
  expect(await listVerdicts(createVersion('Customer'), createVersion('Client'))).toEqual([
    'message-renamed acme.Client',
  ]);
});

test('a message that becomes an enum is an error', async () => {
  expect(await listVerdicts(buildProto3('message M {}'), buildProto3('enum M { A = 0; }'))).toEqual([
    'field-type-changed acme.M',
  ]);
});

test("an extension of the file's own message is one of its fields", async () => {
  const createVersion = (field) => buildProto2(`message M { extensions 10 to 20; } extend M { ${field} }`);
  expect(await listVerdicts(createVersion('optional int32 x = 10;'), createVersion('optional string x = 10;'))).toEqual(
    ['field-type-changed acme.x'],
  );
  expect(await listVerdicts(createVersion('optional int32 x = 10;'), createVersion(''))).toEqual([]);
});

test.each([
  ['optional string x = 10;', 'field-type-changed acme.x'],
  ['optional int32 x = 11;', 'number-changed acme.x'],
])("an extension of another file's message is compared on its own: %s", async (field, expected) => {
  const createVersion = (text) =>
    linkFiles({
      'a.proto': buildProto2(`import "m.proto"; extend M { ${text} }`),
      'm.proto': buildProto2('message M { extensions 10 to 20; }'),
    });
  const [found] = compareEach(
    (await createVersion('optional int32 x = 10;')).auxiliarySchemas,
    (await createVersion(field)).auxiliarySchemas,
  );
  expect(summariseDifferences([found])).toEqual([expected]);
  expect(found.createExample('backward').json).toBe('{"[acme.x]":1}');
});

test('a file without types still shows its package', async () => {
  const found = compareEach(
    (await linkFiles(buildProto3('', 'a'))).auxiliarySchemas,
    (await linkFiles(buildProto3('', 'b'))).auxiliarySchemas,
  );
  expect(summariseDifferences(found)).toEqual(['namespace-changed b']);
});

test.each(['optional', 'required'])('handles a type used twice at each of 40 levels, in %s fields', async (label) => {
  const createVersion = (prefix, type) =>
    buildProto2(`message M { optional ${prefix}0 top = 1; }
      ${createRange(40)
        .map((n) => `message ${prefix}${n} { ${label} ${prefix}${n + 1} a = 1; ${label} ${prefix}${n + 1} b = 2; }`)
        .join('\n')}
      message ${prefix}40 { optional ${type} x = 1; }`);
  const [found, ...others] = await compareVersions([createVersion('T', 'int32'), createVersion('T', 'string')]);
  expect([found.path, others]).toEqual(['acme.T40.x', []]);
  expect(found.createExample('backward')?.json.length ?? 0).toBeLessThan(1000);
  const replaced = { 'a.proto': createVersion('U', 'string').concat('message T0 {}') };
  expect(await listVerdicts(createVersion('T', 'int32'), replaced)).toEqual(['field-type-changed acme.M.top']);
});

test('a chain of thousands of types, each in its own file, does not overflow the stack', async () => {
  const length = 4000;
  const createVersion = (type) =>
    Object.fromEntries(
      createRange(length + 1).map((n) => [
        `t${n}.proto`,
        buildProto3(
          n < length
            ? `import "t${n + 1}.proto"; message T${n} { T${n + 1} next = 1; }`
            : `message T${n} { ${type} x = 1; }`,
        ),
      ]),
    );
  const [found] = await compareVersions([createVersion('int32'), createVersion('string')]);
  expect(found.createExample('backward').json).toBe(`${'{"next":'.repeat(length)}{"x":1}${'}'.repeat(length)}`);
});
