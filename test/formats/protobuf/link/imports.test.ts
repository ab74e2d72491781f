import { expect, test } from 'vitest';
import { buildCatalog } from '../../../support/memory.js';
import { CHECKS } from '../../../support/registry-checks.js';
import { buildProto3, linkFiles, listProblemMessages, listVerdicts } from '../support.js';

const money = buildProto3('message Money { int64 cents = 1; }', 'common');
const createImporterText = (path, type = 'common.Money') =>
  buildProto3(`import "${path}";\nmessage M { ${type} total = 1; }`);

async function findProviderFile(files, settings?) {
  const linked = await linkFiles(files, settings);
  expect(linked.listProblems()).toEqual([]);
  return linked.listTypes()[0].fields[0].uses[0]?.file;
}

test.each([
  ['beside the file', { 'x/a.proto': createImporterText('money.proto') }, 'x/money.proto'],
  ['under a directory above', { 'p/x/a.proto': createImporterText('c/money.proto') }, 'p/c/money.proto'],
  [
    'under the root that the package implies',
    { 'p/acme/a.proto': createImporterText('money.proto'), 'p/acme/money.proto': money },
    'p/money.proto',
  ],
  [
    'in a module of buf.yaml',
    {
      'x/a.proto': createImporterText('money.proto'),
      'x/money.proto': money,
      'buf.yaml': 'version: v2\nmodules:\n  - path: lib\n',
    },
    'lib/money.proto',
  ],
  [
    'in a directory of buf.work.yaml',
    {
      'w/x/a.proto': createImporterText('money.proto'),
      'money.proto': money,
      'w/buf.work.yaml': 'directories: [x, lib]',
    },
    'w/lib/money.proto',
  ],
  [
    'at the root of a version 1 module',
    { 'm/x/a.proto': createImporterText('money.proto'), 'm/x/money.proto': money, 'm/buf.yaml': 'version: v1' },
    'm/money.proto',
  ],
  [
    'despite a broken buf.yaml',
    { 'a.proto': createImporterText('money.proto'), 'buf.yaml': 'modules: [' },
    'money.proto',
  ],
  [
    'in a sibling module',
    { 'orders/src/main/proto/a.proto': createImporterText('c/money.proto') },
    'common/src/main/proto/c/money.proto',
  ],
  [
    'by a Go module path',
    { 'api/a.proto': createImporterText('example.com/acme/shop/c/money.proto') },
    'c/money.proto',
  ],
])('an import is found %s', async (_, files, expected) => {
  expect(await findProviderFile({ ...files, [expected]: money })).toBe(expected);
});

test('a configured root takes precedence over ancestor directories', async () => {
  const files = { 'x/a.proto': createImporterText('money.proto'), 'x/money.proto': money, 'vendor/money.proto': money };
  expect(await findProviderFile(files, { importRoots: ['vendor'] })).toBe('vendor/money.proto');
});

test('only `import public` re-exports types', async () => {
  const createFiles = (kind) => ({
    'a.proto': createImporterText('b.proto'),
    'b.proto': buildProto3(`import ${kind} "money.proto";`),
    'money.proto': money,
  });
  expect(await findProviderFile(createFiles('public'))).toBe('money.proto');
  expect(await listProblemMessages(createFiles(''))).toEqual([
    'Type "common.Money" is defined in the repository, but not in a file that this one imports.',
  ]);
});

test('an import never leads out of the repository', async () => {
  for (const path of ['../money.proto', '/etc/money.proto']) {
    const { dependencies, linked } = (
      await buildCatalog({ 'a.proto': createImporterText(path) }, { importRoots: ['..'] })
    ).getEntry('a.proto');
    expect([...dependencies.keys()].filter((other) => /^(\/|\.\.)/.test(other))).toEqual([]);
    expect(linked.unresolved).toEqual(['common.Money']);
  }
});

test('well-known types are built in, and belong to no product', async () => {
  expect(
    await findProviderFile(createImporterText('google/protobuf/timestamp.proto', 'google.protobuf.Timestamp')),
  ).toBeUndefined();
  expect(await findProviderFile(createImporterText('google/type/money.proto', 'google.type.Money'))).toBeUndefined();
});

test('vendoring a well-known file is no change', async () => {
  const text = createImporterText('google/protobuf/api.proto', 'google.protobuf.Api');
  const copy = buildProto3('message Api { string name = 1; }', 'google.protobuf');
  expect(await listVerdicts({ 'a.proto': text, 'google/protobuf/api.proto': copy }, text)).toEqual([]);
});

test('an import that only options use may be missing or broken', async () => {
  const text = buildProto3(
    'import "validate/validate.proto";\nmessage M { string id = 1 [(validate.rules).string.uuid = true]; }',
  );
  for (const files of [text, { 'a.proto': text, 'validate/validate.proto': 'message {' }]) {
    const linked = await linkFiles(files);
    expect([linked.broken, linked.unresolved, linked.listProblems()]).toEqual([false, [], []]);
  }
});

test('an invalid file that provides a type invalidates its importers, and alone reports the problem', async () => {
  const linked = await linkFiles({ 'a.proto': createImporterText('money.proto'), 'money.proto': 'message {' });
  expect([linked.broken, linked.subjects, linked.listProblems()]).toEqual([true, [], []]);
});

test("a type that nothing provides is an error, unless it comes from one of buf's dependencies", async () => {
  const getOutcome = async (type, settings) => {
    const linked = await linkFiles({
      'a.proto': createImporterText('google/rpc/status.proto', type),
      'buf.yaml': settings,
    });
    expect(linked.unresolved).toEqual([type]);
    return linked.listProblems().map(({ rule, missing }) => `${rule.id} ${missing}`);
  };
  const deps = 'version: v2\ndeps:\n  - buf.build/googleapis/googleapis\n';
  expect(await getOutcome('google.rpc.Status', 'version: v2')).toEqual(['schema-invalid google.rpc.Status']);
  expect(await getOutcome('google.rpc.Status', deps)).toEqual(['dependency-not-checked google.rpc.Status']);
  expect(await getOutcome('strng', deps)).toEqual(['schema-invalid strng']);
});

test('with a registry, a type from a dependency is an error too', async () => {
  const linked = await linkFiles({
    'a.proto': createImporterText('google/rpc/status.proto', 'google.rpc.Status'),
    'buf.yaml': 'deps: [a]',
  });
  expect(linked.listProblems(CHECKS.confluent).map(({ rule }) => rule.id)).toEqual(['schema-invalid']);
});

test('an import cycle is rejected', async () => {
  const files = { 'a.proto': buildProto3('import "b.proto";'), 'b.proto': buildProto3('import "a.proto";') };
  expect(await listProblemMessages(files)).toEqual([
    'Importing "b.proto" leads back to this file, and Protobuf allows no import cycle.',
  ]);
});
