import { describe, expect, test } from 'vitest';
import { checkLastCommit } from '../../support/histories/library.js';

const TYPES = 'record Job { string id; }\nerror Busy { string why; }';
const GET = 'Job get(string id);';

const createProtocol = (name, ...lines) => `@namespace("acme")\nprotocol ${name} {\n${lines.join('\n')}\n}\n`;
const createJobsFiles = (...messages) => ({ 'jobs.avdl': createProtocol('Jobs', TYPES, ...messages) });

async function getFindingsAfter(...commits) {
  const { findings } = await checkLastCommit(...commits);
  return findings.map(({ severity, rule, path, directions }) =>
    [severity, rule, path, ...(directions?.length === 1 ? directions : [])].join(' '),
  );
}

describe('a message', () => {
  const CHANGED = 'error rpc-changed acme.Jobs.get';

  test.each([
    [`${GET} void stop();`, []],
    ['Job get(string id, boolean all = false);', []],
    ['Job get(string id, boolean all);', [CHANGED]],
    ['Job get();', [`${CHANGED} forward`]],
    ['Job get(string @aliases(["id"]) key);', [`${CHANGED} forward`]],
    ['Job get(long id);', [CHANGED]],
    ['Job get(string? id);', [`${CHANGED} forward`]],
    ['Job get(bytes id);', ['warning rpc-type-replaced acme.Jobs.get']],
    ['Job? get(string id);', [CHANGED]],
    ['array<Job> get(string id);', [CHANGED]],
    ['Job get(string id) throws Busy;', [CHANGED]],
    ['void get(string id) oneway;', [CHANGED]],
    ['Job fetch(string id);', ['error rpc-removed acme.Jobs.get']],
  ])('that becomes %s gives %j', async (message, expected) => {
    expect(await getFindingsAfter(createJobsFiles(GET), createJobsFiles(message))).toEqual(expected);
  });

  test('is reported on its own line, and its protocol is no subject', async () => {
    const { findings, subjects } = await checkLastCommit(createJobsFiles(GET), createJobsFiles('Job get(long id);'));
    expect(findings).toMatchObject([{ subject: 'acme.Jobs', file: 'jobs.avdl', line: 5 }]);
    expect(subjects).toEqual([]);
  });

  test('that breaks only new callers passes in mode BACKWARD', async () => {
    const base = { 'schema-gate.yml': 'mode: BACKWARD\n', ...createJobsFiles(GET) };
    expect(await getFindingsAfter(base, createJobsFiles('Job get();'))).toEqual([]);
    expect(await getFindingsAfter(base, createJobsFiles('Job? get(string id);'))).toEqual([`${CHANGED} backward`]);
  });

  test('has no finding for a break inside its record', async () => {
    const change = { 'jobs.avdl': createProtocol('Jobs', TYPES.replace('string id', 'long id'), GET, 'void stop();') };
    expect(await getFindingsAfter(createJobsFiles(GET), change)).toEqual(['error field-type-changed acme.Job.id']);
  });

  test('that is deleted with its record is one finding', async () => {
    const base = createJobsFiles(GET, 'record Reason { int code; }', 'void stop(Reason reason);');
    expect(await getFindingsAfter(base, createJobsFiles(GET))).toEqual(['error rpc-removed acme.Jobs.stop']);
  });

  test('that is re-added with other parameters breaks the callers of the old one', async () => {
    expect(
      await getFindingsAfter(createJobsFiles(GET), createJobsFiles(), createJobsFiles('Job get(long id);')),
    ).toEqual([CHANGED]);
    expect(await getFindingsAfter(createJobsFiles(GET), createJobsFiles(), createJobsFiles('void stop();'))).toEqual(
      [],
    );
  });
});

describe('a protocol', () => {
  const createJsonProtocol = (request) => ({
    protocol: 'Jobs',
    namespace: 'acme',
    types: [
      { type: 'record', name: 'Job', fields: [{ name: 'id', type: 'string' }] },
      { type: 'error', name: 'Busy', fields: [{ name: 'why', type: 'string' }] },
    ],
    messages: { get: { request, response: 'Job' } },
  });
  const ID = { name: 'id', type: 'string' };

  test('is the same in IDL and in JSON', async () => {
    expect(
      await getFindingsAfter(createJobsFiles(GET), { 'jobs.avdl': null, 'jobs.avpr': createJsonProtocol([ID]) }),
    ).toEqual([]);
    expect(
      await getFindingsAfter(
        { 'jobs.avpr': createJsonProtocol([ID]) },
        { 'jobs.avpr': createJsonProtocol([{ ...ID, type: 'int' }]) },
      ),
    ).toEqual(['error rpc-changed acme.Jobs.get']);
  });

  test.each([
    ['loses its last message', createJobsFiles()],
    ['is renamed', { 'jobs.avdl': createProtocol('Tasks', TYPES, GET) }],
  ])('that %s is removed', async (_, change) => {
    expect(await getFindingsAfter(createJobsFiles(GET), change)).toEqual(['error rpc-removed acme.Jobs']);
  });

  test('without messages may be renamed', async () => {
    expect(await getFindingsAfter(createJobsFiles(), { 'jobs.avdl': createProtocol('Tasks', TYPES) })).toEqual([]);
  });

  test('may have the name of one of its records', async () => {
    const createSameNameProtocol = (...messages) => ({ 'job.avdl': createProtocol('Job', TYPES, ...messages) });
    expect(await getFindingsAfter(createSameNameProtocol(GET, 'void stop();'), createSameNameProtocol(GET))).toEqual([
      'error rpc-removed acme.Job.stop',
    ]);
  });

  test('has the messages of the protocols that it imports', async () => {
    const createAdminFiles = (...messages) => ({ 'admin.avdl': createProtocol('Admin', 'void ping();', ...messages) });
    const importing = { ...createJobsFiles('import idl "admin.avdl";', GET), ...createAdminFiles('void stop();') };
    expect(await getFindingsAfter(createJobsFiles(GET, 'void stop();'), importing)).toEqual([]);
    expect(await getFindingsAfter(importing, createAdminFiles())).toEqual(['error rpc-removed acme.Admin.stop']);
    expect((await getFindingsAfter(importing, createJobsFiles(GET))).sort()).toEqual([
      'error rpc-removed acme.Jobs.ping',
      'error rpc-removed acme.Jobs.stop',
    ]);
  });
});
