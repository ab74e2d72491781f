import { describe, expect, test } from 'vitest';
import { listFindings, runCli, runCliForReport } from '../../support/bundle.js';
import { checkLastCommit } from '../../support/histories/library.js';
import { buildProtoText } from '../../support/histories/schemas.js';
import { createRepository, createTemporaryDirectory, writeFiles } from '../../support/repository.js';
import { checkRepository } from '../../support/schemas.js';

const REQ = 'message Req { string id = 1; }';
const RES = 'message Res { string id = 1; }';
const GET = 'rpc Get(Req) returns (Res);';
const STOP = 'rpc Stop(Req) returns (Res);';

const formatService = (...methods) => `service Jobs {\n${methods.map((method) => `  ${method}\n`).join('')}}`;
const createJobsFile = (...lines) => ({ 'jobs.proto': buildProtoText('acme', ...lines) });
const createServiceFiles = (...methods) => createJobsFile(REQ, RES, formatService(...methods));

const summariseFindings = ({ findings }) =>
  findings.map(({ severity, rule, path }) => `${severity} ${rule} ${path}`).sort();
const getFindingsAfter = async (...commits) => summariseFindings(await checkLastCommit(...commits));

test('a removed method and a response that starts streaming both fail the check', async () => {
  const repository = createRepository(createServiceFiles(GET, STOP));
  repository.write(createServiceFiles('rpc Get(Req) returns (stream Res);'));
  const report = await checkRepository(repository);
  expect(report.ok).toBe(false);
  expect(report.findings).toMatchObject([
    { rule: 'rpc-removed', subject: 'acme.Jobs', path: 'acme.Jobs.Stop', file: 'jobs.proto', line: 5 },
    { rule: 'rpc-changed', subject: 'acme.Jobs', path: 'acme.Jobs.Get', file: 'jobs.proto', line: 6 },
  ]);
  expect(report.subjects).toEqual([]);
});

test("a removed method does not list its file's messages as affected or uncompared", async () => {
  const repository = createRepository(createServiceFiles(GET, STOP));
  repository.write(createServiceFiles(GET));
  const { stdout } = await runCli(repository.dir, ['check']);
  expect(stdout).toContain('Failed: 1 error. 1 schema file checked against');
  // The list of changes shows the removed method's signature.
  expect(stdout.replace(/^ +Removed method .*$/m, '')).not.toContain('acme.Req');
});

describe('methods', () => {
  test.each([
    ['a new method', createServiceFiles(GET, STOP, 'rpc List(Req) returns (stream Res);')],
    ['another order', createServiceFiles(STOP, GET)],
    ['a deprecation', createServiceFiles(GET, 'rpc Stop(.acme.Req) returns (acme.Res) { option deprecated = true; }')],
  ])('%s passes', async (_, change) => {
    expect(await getFindingsAfter(createServiceFiles(GET, STOP), change)).toEqual([]);
  });

  test('a rename is a removal that names the new method', async () => {
    const { findings } = await checkLastCommit(
      createServiceFiles(GET),
      createServiceFiles('rpc Fetch(Req) returns (Res);'),
    );
    expect(findings).toMatchObject([{ rule: 'rpc-removed', message: expect.stringContaining('renamed to "Fetch"') }]);
  });

  test.each(['BACKWARD', 'FORWARD', 'FULL'])('a removal fails in mode %s', async (mode) => {
    const config = { 'schema-gate.yml': `mode: ${mode}\n` };
    expect(await getFindingsAfter({ ...config, ...createServiceFiles(GET, STOP) }, createServiceFiles(GET))).toEqual([
      'error rpc-removed acme.Jobs.Stop',
    ]);
  });

  test('mode NONE checks neither methods nor services', async () => {
    const base = { 'schema-gate.yml': 'mode: NONE\n', ...createServiceFiles(GET, STOP) };
    expect([
      await getFindingsAfter(base, createServiceFiles(GET)),
      await getFindingsAfter(base, createJobsFile(REQ, RES)),
    ]).toEqual([[], []]);
  });

  test('--fix restores a removed method', async () => {
    const repository = createRepository(createServiceFiles(GET, STOP));
    repository.write(createServiceFiles(GET));
    await runCli(repository.dir, ['check', '--fix']);
    expect(repository.read('jobs.proto')).toBe(createServiceFiles(STOP, GET)['jobs.proto']);
  });

  test('another idempotency level is a warning', async () => {
    const readOnly = createServiceFiles('rpc Get(Req) returns (Res) { option idempotency_level = NO_SIDE_EFFECTS; }');
    expect(await getFindingsAfter(readOnly, createServiceFiles(GET))).toEqual([
      'warning rpc-idempotency-changed acme.Jobs.Get',
    ]);
  });

  test.each([
    [
      'an undefined type',
      createServiceFiles('rpc Get(Req) returns (Res);', 'rpc List(Rq) returns (Res);'),
      'acme.Jobs.List',
    ],
    ['a repeated name', createServiceFiles(GET, GET), 'acme.Jobs.Get'],
  ])('%s is invalid', async (_, change, path) => {
    expect(await getFindingsAfter(createServiceFiles(GET), change)).toEqual([`error schema-invalid ${path}`]);
  });
});

describe('request and response types', () => {
  const createRequestFiles = (body) =>
    createJobsFile(REQ, RES, `message Other { ${body} }`, formatService('rpc Get(Other) returns (Res);'));

  test.each([
    ['int64 id = 1;', 'error rpc-changed'],
    ['string id = 2;', 'error rpc-changed'],
    ['', 'error rpc-changed'],
    ['reserved 1;', 'warning rpc-type-replaced'],
    ['string id = 1; bool all = 2;', 'warning rpc-type-replaced'],
  ])('another message with { %s } is %s', async (body, result) => {
    expect(await getFindingsAfter(createServiceFiles(GET), createRequestFiles(body))).toEqual([
      `${result} acme.Jobs.Get`,
    ]);
  });

  test('buf.yaml can forbid any other message', async () => {
    const base = { 'buf.yaml': 'version: v1\nbreaking: { use: [WIRE_JSON] }\n', ...createServiceFiles(GET) };
    expect(await getFindingsAfter(base, createRequestFiles('string id = 1;'))).toEqual([
      'error rpc-type-replaced acme.Jobs.Get',
    ]);
  });

  test('a type from a missing import is compared by name', async () => {
    const createResponseFiles = (type) =>
      createJobsFile('import "x/x.proto";', REQ, formatService(`rpc Get(Req) returns (${type});`));
    expect(await getFindingsAfter(createResponseFiles('x.A'), createResponseFiles('.x.A'))).toEqual([]);
    expect(await getFindingsAfter(createResponseFiles('x.A'), createResponseFiles('x.B'))).toEqual([
      'error rpc-changed acme.Jobs.Get',
    ]);
  });

  test('a break inside a request is reported once, on its field', async () => {
    const change = createJobsFile('message Req { int64 id = 1; }', RES, formatService(GET, STOP));
    expect(await getFindingsAfter(createServiceFiles(GET), change)).toEqual(['error field-type-changed acme.Req.id']);
  });

  test('it is reported once when the method took another message long ago', async () => {
    const change = createJobsFile(
      REQ,
      RES,
      'message Other { int64 id = 1; }',
      formatService('rpc Get(Other) returns (Res);', STOP),
    );
    expect(await getFindingsAfter(createServiceFiles(GET), createRequestFiles('string id = 1;'), change)).toEqual([
      'error field-type-changed acme.Other.id',
    ]);
  });

  test('a renamed request is reported on the message alone', async () => {
    const change = createJobsFile(
      'message Query { string id = 1; }',
      RES,
      formatService('rpc Get(Query) returns (Res);'),
    );
    expect(await getFindingsAfter(createServiceFiles(GET), change)).toEqual(['warning message-renamed acme.Query']);
  });
});

describe('removing a method with its messages', () => {
  const methodTypes = ['message StopReq { Why why = 1; }', 'enum Why { WHY_UNKNOWN = 0; }', 'message StopRes {}'];
  const base = createJobsFile(REQ, RES, ...methodTypes, formatService(GET, 'rpc Stop(StopReq) returns (StopRes);'));

  test('is one finding about callers', async () => {
    const { findings } = await checkLastCommit(base, createServiceFiles(GET));
    expect(findings).toMatchObject([
      { rule: 'rpc-removed', message: expect.stringMatching(/callers.*"StopReq", "StopRes".*"Why"/) },
    ]);
  });

  test('does not hide a message that no method used', async () => {
    expect(
      await getFindingsAfter(createJobsFile(REQ, RES, 'message Event {}', formatService(GET)), { 'jobs.proto': null }),
    ).toEqual(['error rpc-removed acme.Jobs', 'error subject-removed acme.Event']);
  });
});

describe('services', () => {
  const createSeparateServiceFile = (path, ...methods) => ({
    [path]: buildProtoText('acme', 'import "jobs.proto";', formatService(...methods)),
  });

  test('moving to another file is no change', async () => {
    expect(
      await getFindingsAfter(createServiceFiles(GET), {
        ...createJobsFile(REQ, RES),
        ...createSeparateServiceFile('api.proto', GET),
      }),
    ).toEqual([]);
  });

  test('a move does not hide a removed method', async () => {
    expect(
      await getFindingsAfter(createServiceFiles(GET, STOP), {
        ...createJobsFile(REQ, RES),
        ...createSeparateServiceFile('api.proto', GET),
      }),
    ).toEqual(['error rpc-removed acme.Jobs.Stop']);
  });

  test('deleting its file removes it, unless a copy remains', async () => {
    const base = { ...createJobsFile(REQ, RES), ...createSeparateServiceFile('api.proto', GET) };
    expect(await getFindingsAfter(base, { 'api.proto': null })).toEqual(['error rpc-removed acme.Jobs']);
    expect(await getFindingsAfter(base, createSeparateServiceFile('copy.proto', GET), { 'api.proto': null })).toEqual(
      [],
    );
  });

  test.each([
    ['name', createJobsFile(REQ, RES, formatService(GET).replace('Jobs', 'Tasks'))],
    ['package', { 'jobs.proto': buildProtoText('other', REQ, RES, formatService(GET)) }],
  ])('another %s removes it', async (_, change) => {
    expect(await getFindingsAfter(createServiceFiles(GET), change)).toContain('error rpc-removed acme.Jobs');
  });

  test('a file that stops parsing is not treated as a removal', async () => {
    const { findings } = await checkLastCommit(createServiceFiles(GET), {
      'jobs.proto': 'syntax = "proto3"; service Jobs {',
    });
    expect(findings.map(({ rule }) => rule)).toEqual(['schema-invalid']);
  });
});

describe('history', () => {
  test('a method that is re-added with another signature breaks the callers of the old one', async () => {
    const { findings } = await checkLastCommit(
      createServiceFiles(GET, STOP),
      createServiceFiles(GET),
      createServiceFiles(GET, 'rpc Stop(stream Req) returns (Res);'),
    );
    expect(findings).toMatchObject([{ rule: 'rpc-changed', message: expect.stringContaining('only the older') }]);
  });

  test('an earlier removal does not fail a later change', async () => {
    expect(
      await getFindingsAfter(
        createServiceFiles(GET, STOP),
        createServiceFiles(GET),
        createServiceFiles(GET, 'rpc List(Req) returns (Res);'),
      ),
    ).toEqual([]);
    expect(
      await getFindingsAfter(createServiceFiles(GET, STOP), createJobsFile(REQ, RES), createServiceFiles(GET)),
    ).toEqual([]);
  });
});

test('compare checks the services of standalone files', async () => {
  const files = {
    'a.proto': createServiceFiles(GET, STOP),
    'b.proto': createServiceFiles(GET),
    'c.proto': createJobsFile(RES),
  };
  const texts = Object.entries(files).map(([path, versionFiles]) => [path, versionFiles['jobs.proto']]);
  const directory = writeFiles(createTemporaryDirectory(), Object.fromEntries(texts));
  const runCompare = async (...paths) => listFindings((await runCliForReport(directory, ['compare', ...paths])).report);
  expect(await runCompare('a.proto', 'b.proto')).toEqual(['rpc-removed acme.Jobs.Stop']);
  expect(await runCompare('a.proto', 'c.proto')).toEqual(['rpc-removed acme.Jobs']);
});
