// Times `schema-gate check` on 200 changed subjects of 20 versions each, against mock servers with 50 ms latency.
import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { MOCK_SERVERS, startMockServer } from '../support/registries/mock-server.js';

const [SUBJECTS, VERSIONS, LATENCY_MS, RUNS] = [200, 20, 50, 3];
const WITH_BULK_READS = ['confluent', 'karapace', 'pulsar'];
const CLI = join(process.env.SCHEMA_GATE_DIST ?? fileURLToPath(new URL('../../dist', import.meta.url)), 'cli.js');
const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: devNull };

const indexes = Array.from({ length: SUBJECTS }, (_, index) => index);

/** Each version has one more field than the last. */
function createSchemaText(index, version) {
  const fields = Array.from({ length: 10 + version }, (_, field) => ({
    name: `field${field}`,
    type: ['null', 'string'],
    default: null,
  }));
  return JSON.stringify({ type: 'record', name: `Type${index}`, namespace: 'acme', fields }, null, 2);
}

function createRepository() {
  const directory = mkdtempSync(join(tmpdir(), 'schema-gate-bench-'));
  const runGit = (...args) =>
    execFileSync('git', ['-c', 'user.name=Bench', '-c', 'user.email=bench@example.invalid', ...args], {
      cwd: directory,
      env,
    });
  const writeSchemas = (version) => {
    for (const index of indexes) writeFileSync(join(directory, `Type${index}.avsc`), createSchemaText(index, version));
  };
  const topics = Object.fromEntries(indexes.map((index) => [`topic${index}`, { value: `acme.Type${index}` }]));
  writeFileSync(
    join(directory, 'schema-gate.yml'),
    JSON.stringify({ products: { acme: { namespaces: ['acme'], topics } } }),
  );
  writeSchemas(VERSIONS);
  runGit('init', '--quiet', '--initial-branch=main');
  runGit('add', '--all');
  runGit('commit', '--quiet', '--message', 'Base');
  writeSchemas(VERSIONS + 1);
  return directory;
}

async function timeCheck(directory, url) {
  const start = performance.now();
  const args = [CLI, 'check', '--registry-url', url, '--format', 'json'];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: directory, env });
  const checked = JSON.parse(stdout).subjects.reduce((sum, { versionsChecked }) => sum + versionsChecked, 0);
  if (checked !== SUBJECTS * VERSIONS) throw new Error(`Only ${checked} versions were checked.`);
  return (performance.now() - start) / 1000;
}

async function measureRegistry(name, directory) {
  const registry = await startMockServer(name, { latencyMs: LATENCY_MS, judges: false, pageLimit: 1000 });
  try {
    for (const index of indexes)
      for (let version = 1; version <= VERSIONS; version++)
        registry.add(registry.subjectOf(`topic${index}`), createSchemaText(index, version));
    const times = [];
    for (let run = 0; run < RUNS; run++) times.push(await timeCheck(directory, registry.url));
    return { seconds: times.sort((a, b) => a - b)[RUNS >> 1], requests: registry.requests.length / RUNS };
  } finally {
    await registry.close();
  }
}

const directory = createRepository();
try {
  console.log(`| API | Requests | Median of ${RUNS} | Goal |\n|---|--:|--:|--:|`);
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(MOCK_SERVERS)) {
    const { seconds, requests } = await measureRegistry(name, directory);
    console.log(`| ${name} | ${requests} | ${seconds.toFixed(1)} s | ${WITH_BULK_READS.includes(name) ? 5 : 30} s |`);
  }
} finally {
  rmSync(directory, { recursive: true });
}
