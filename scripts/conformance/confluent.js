// Compares the rejections that the gate predicts with a real Confluent server's, from pairs/confluent-verdicts.jsonl.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { createConfluentApi } from '../../test/support/registries/confluent.js';
import { buildJsonResponse, listenOnLoopback } from '../../test/support/registries/server.js';
import { Store } from '../../test/support/registries/store.js';

const SUBJECT = 'pair-value';
const FORMATS = [
  { format: 'protobuf', title: 'Protobuf', schemaType: 'PROTOBUF', file: `${SUBJECT}.proto` },
  { format: 'json-schema', title: 'JSON Schema', schemaType: 'JSON', file: `${SUBJECT}.schema.json` },
];

export async function run({ shared, library, scratch }) {
  const verdicts = readJsonLines(join(shared, 'pairs', 'confluent-verdicts.jsonl'));
  const registry = await startMockRegistry();
  try {
    const outcomes = [];
    for (const { format, title, schemaType, file } of FORMATS) {
      const pairs = new Map(readJsonLines(join(shared, 'pairs', `${format}.jsonl`)).map((pair) => [pair.id, pair]));
      const cwd = join(scratch, format);
      mkdirSync(cwd);
      runGit(cwd, 'init', '--quiet', '--initial-branch=main');
      runGit(cwd, 'commit', '--quiet', '--allow-empty', '--message', 'Empty');
      const results = [];
      for (const verdict of verdicts.filter((entry) => entry.format === format)) {
        for (const change of listChanges(verdict, pairs.get(verdict.id))) {
          const rejections = await predictRejections(change, { library, registry, cwd, file, schemaType });
          results.push({ ...change, rejections });
        }
      }
      outcomes.push(summarizeResults(title, results));
    }
    return outcomes;
  } finally {
    await registry.close();
  }
}

/** The mock denies the dry run, whose result would override the gate's own prediction. */
async function startMockRegistry() {
  const store = new Store({ level: 'BACKWARD', judges: false });
  const handleRequest = createConfluentApi(store, {});
  const forbidden = buildJsonResponse({ error_code: 40301, message: 'User is denied operation' }, 403);
  const server = await listenOnLoopback(
    (request) => (request.path.startsWith('/compatibility/') ? forbidden : handleRequest(request)),
    {},
  );
  return Object.assign(server, { store });
}

function readJsonLines(path) {
  const lines = readFileSync(path, 'utf8').split('\n');
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

function runGit(cwd, ...args) {
  const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: '1' };
  execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', ...args], { cwd, env });
}

/** Returns both orders of `pair`, except a failed request (`null`) and a rejection without an error type. */
function listChanges(verdict, pair) {
  return [
    { order: 'backward', oldText: pair.old, newText: pair.new },
    { order: 'forward', oldText: pair.new, newText: pair.old },
  ]
    .filter(({ order }) => verdict[order] === true || verdict[`${order}Errors`]?.length > 0)
    .map((change) => ({ ...change, id: pair.id, isAccepted: verdict[change.order] }));
}

/** Checks `newText` with `oldText` in git and in the registry, and returns the findings with `refusedByRegistry`. */
async function predictRejections({ oldText, newText }, { library, registry, cwd, file, schemaType }) {
  registry.store.subjects.clear();
  registry.store.add(SUBJECT, oldText, { type: schemaType });
  writeFileSync(join(cwd, file), oldText);
  runGit(cwd, 'add', '--all');
  // Amending keeps the other pairs out of the file's history.
  runGit(cwd, 'commit', '--quiet', '--allow-empty', '--message', 'Old', '--amend');
  writeFileSync(join(cwd, file), newText);
  const { findings } = await library.check({ cwd, base: 'main', registry: { url: registry.url, type: 'confluent' } });
  return findings.filter(({ refusedByRegistry }) => refusedByRegistry);
}

function summarizeResults(title, results) {
  const accepted = results.filter(({ isAccepted }) => isAccepted);
  const rejected = results.filter(({ isAccepted }) => !isAccepted);
  const predictedCount = rejected.filter(({ rejections }) => rejections.length > 0).length;
  const failures = accepted
    .filter(({ rejections }) => rejections.length > 0)
    .map(({ id, order, rejections }) => {
      return `${id} ${order}: ${rejections.map(({ rule, path }) => `${rule} at ${path}`).join(', ')}`;
    });
  return {
    name: `Confluent, ${title}: no accepted change is reported as refused`,
    // With no correct prediction, the gate has not compared against the registry at all.
    ok: failures.length === 0 && predictedCount > 0,
    summary: `${failures.length} of ${accepted.length} accepted changes are reported as refused; ${predictedCount} of ${rejected.length} real refusals are predicted`,
    failures,
  };
}
