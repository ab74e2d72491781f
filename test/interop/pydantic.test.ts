import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ROOT, runCli, runCliForReport } from '../support/bundle.js';
import { startRegistry } from '../support/registries/index.js';
import { createRepository, createTemporaryDirectory } from '../support/repository.js';
import { ensurePythonEnvironment } from './support/python.js';

const EXAMPLE = join(ROOT, 'examples/pydantic');
const CLASSES = 'shop/events.py';

let python = '';
beforeAll(() => {
  python = ensurePythonEnvironment(join(EXAMPLE, 'requirements.txt'));
});

// -B, because a cached module of the same size and second would hide an edit.
const runGenerator = (cwd) => execFileSync(python, ['-B', 'generate.py'], { cwd });

/** The example, built, and its base built in a work tree of its own as docs/generated.md does it. */
function openExample() {
  const repository = createRepository();
  cpSync(EXAMPLE, repository.dir, { recursive: true });
  repository.commit();
  const baseDir = join(createTemporaryDirectory(), 'base');
  repository.git('worktree', 'add', '--detach', baseDir, 'HEAD');
  for (const directory of [baseDir, repository.dir]) runGenerator(directory);
  const editClasses = (from, to) => {
    expect(repository.read(CLASSES)).toContain(from);
    repository.write({ [CLASSES]: repository.read(CLASSES).replace(from, to) });
    runGenerator(repository.dir);
  };
  /** The exit code, and for each error its rule and the line of Python that it points at. */
  const runCheck = async (...args) => {
    const { code, report, stderr } = await runCliForReport(repository.dir, ['check', ...args]);
    expect(report, stderr).toBeDefined();
    const errors = report.findings.filter(({ severity }) => severity === 'error');
    expect(errors.map(({ file, fix }) => [file, fix])).toEqual(errors.map(() => [CLASSES, undefined]));
    return [
      code,
      ...errors.map(({ rule, line }) => `${rule}: ${repository.read(CLASSES).split('\n')[line - 1].trim()}`),
    ];
  };
  return { ...repository, baseDir, edit: editClasses, check: runCheck };
}

const CITY = '    city: str\n';

test.each([
  ['an optional field', CITY, `${CITY}    zip: str | None = None\n`, [0]],
  ['a required field of a nested class', CITY, `${CITY}    zip: str\n`, [1, expect.stringMatching(/: zip: str$/)]],
  [
    'the type of a field with an alias',
    'total_cents: int',
    'total_cents: str',
    [1, expect.stringMatching(/: total_cents: str = /)],
  ],
  [
    'the type of an inherited field',
    'event_id: str',
    'event_id: int',
    [1, expect.stringMatching(/: event_id: int = /)],
  ],
  ['a removed field', CITY, '', [1, expect.stringMatching(/: class Address\(BaseModel\):$/)]],
])('against the base build: %s', async (_, from, to, expected) => {
  const example = openExample();
  example.edit(from, to);
  expect(await example.check('--base-dir', example.baseDir)).toEqual(expected);
});

test('a recursive model, whose schema is only a $ref and its $defs, is checked too', async () => {
  const example = openExample();
  const last = '    ship_to: Address = Field(alias="shipTo")\n';
  example.edit(last, `${last}    replaces: "OrderPlaced | None" = None\n`);
  expect(JSON.parse(example.read('build/schemas/OrderPlaced.json')).$ref).toBe('#/$defs/OrderPlaced');
  expect(await example.check('--base-dir', example.baseDir)).toEqual([0]);
  example.edit('total_cents: int', 'total_cents: str');
  expect(await example.check('--base-dir', example.baseDir)).toEqual([
    1,
    expect.stringMatching(/: total_cents: str = /),
  ]);
});

test('against a registry: publish registers it, and the next change is compared with that', async () => {
  const { url } = await startRegistry('confluent', { level: 'FULL' });
  const example = openExample();
  const published = await runCli(example.dir, ['publish', '--registry-url', url]);
  expect(published.stdout + published.stderr).toContain(
    'Registered orders-value v1 from build/schemas/OrderPlaced.json',
  );
  expect((await runCliForReport(example.dir, ['check', '--registry-url', url])).report).toMatchObject({
    subjects: [],
    findings: [],
  });
  example.edit('total_cents: int', 'total_cents: str');
  expect(await example.check('--registry-url', url)).toEqual([1, expect.stringMatching(/: total_cents: str = /)]);
});
