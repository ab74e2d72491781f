import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { dirname, join } from 'node:path';

const DOCS = new URL('../../docs/protobuf.md', import.meta.url);

/** For each of buf's WIRE rules, the equivalent rules here. */
const EQUIVALENT_RULES = {
  ENUM_VALUE_NO_DELETE_UNLESS_NUMBER_RESERVED: ['removed-without-reserved', 'number-changed'],
  FIELD_NO_DELETE_UNLESS_NUMBER_RESERVED: ['removed-without-reserved', 'required-field-removed', 'number-changed'],
  FIELD_SAME_DEFAULT: ['default-changed', 'field-type-changed'],
  FIELD_SAME_ONEOF: ['oneof-conflict', 'oneof-membership-changed'],
  FIELD_WIRE_COMPATIBLE_CARDINALITY: [
    'cardinality-changed',
    'required-field-added',
    'required-field-removed',
    'field-type-changed',
  ],
  FIELD_WIRE_COMPATIBLE_TYPE: ['field-type-changed', 'field-type-replaced', 'field-type-narrowed'],
  FILE_SAME_PACKAGE: ['namespace-changed'],
  MESSAGE_SAME_REQUIRED_FIELDS: ['required-field-added', 'required-field-removed', 'field-type-changed'],
  RESERVED_ENUM_NO_DELETE: ['reservation-removed'],
  RESERVED_MESSAGE_NO_DELETE: ['reservation-removed'],
  RPC_SAME_CLIENT_STREAMING: ['rpc-changed'],
  RPC_SAME_IDEMPOTENCY_LEVEL: ['rpc-idempotency-changed'],
  RPC_SAME_REQUEST_TYPE: ['rpc-changed', 'rpc-type-replaced'],
  RPC_SAME_RESPONSE_TYPE: ['rpc-changed', 'rpc-type-replaced'],
  RPC_SAME_SERVER_STREAMING: ['rpc-changed'],
};

/** A method's findings share its line, so these words tell which part of the signature each is about. */
const MESSAGE_FRAGMENTS = {
  RPC_SAME_CLIENT_STREAMING: 'streams its requests',
  RPC_SAME_SERVER_STREAMING: 'streams its responses',
  RPC_SAME_REQUEST_TYPE: 'its request type',
  RPC_SAME_RESPONSE_TYPE: 'its response type',
};

/** Compares the findings on buf's test pairs with the reports of its WIRE rules. */
export async function run({ shared, library, scratch }) {
  const lines = readFileSync(join(shared, 'pairs', 'protobuf.jsonl'), 'utf8')
    .trim()
    .split('\n');
  const results = [];
  for (const pair of lines.map((line) => JSON.parse(line))) {
    results.push({ ...pair, ...(await checkPair(pair, library, join(scratch, pair.id))) });
  }
  return [checkParsing(results), checkCoverage(results), checkDifferences(results)];
}

function getFiles(pair, revision) {
  return { ...pair.imports?.[revision], [pair.file]: pair[revision] };
}

function writeRevision(directory, pair, revision) {
  for (const [path, text] of Object.entries(getFiles(pair, revision))) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), text);
  }
}

/** buf compared whole modules, in which types move between files, so each pair is a commit and a work tree. */
async function checkPair(pair, library, cwd) {
  const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: '1' };
  const runGit = (...args) => execFileSync('git', args, { cwd, env, stdio: 'pipe' });
  const module = join(cwd, 'module');
  writeRevision(module, pair, 'old');
  runGit('init', '--quiet', '--initial-branch=main');
  const options = { cwd, mode: 'FULL' };
  // Before the first commit every file is new, so this shows whether the old side parses.
  const before = await library.check(options);
  runGit('add', '--all');
  runGit('-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', 'commit', '--quiet', '--message', 'Old');
  rmSync(module, { recursive: true });
  writeRevision(module, pair, 'new');
  const after = await library.check({ ...options, base: 'main' });
  const findings = after.findings.filter(({ severity }) => severity !== 'notice');
  return { findings, errors: [...before.findings, ...findings].filter(({ category }) => category === 'validity') };
}

function createOutcome(name, total, failures, summary) {
  return { name: `Protobuf: ${name}`, ok: total > 0 && failures.length === 0, summary, failures };
}

function checkParsing(results) {
  const failures = results.flatMap(({ id, errors }) =>
    errors.map(({ file, line, message }) => `${id}: ${file}:${line} ${message}`),
  );
  const parsed = results.filter(({ errors }) => errors.length === 0).length;
  return createOutcome('parsing', results.length, failures, `${parsed} of ${results.length} pairs parse and resolve`);
}

/** Both tools point at the edited line, or for a deletion at its parent. */
function isOnElement(finding, { file, line }, text) {
  if (finding.file !== `module/${file}`) return false;
  if (finding.line === line || !finding.rule.startsWith('oneof-')) return finding.line === line;
  // Fields that move together have one finding, on the first of them, which names them all.
  const between = text.split('\n').slice(finding.line, line);
  const field = /(\w+)\s*=/.exec(between.at(-1) ?? '')?.[1];
  return finding.message.includes(`"${field}"`) && !between.some((other) => /\bmessage\b|}/.test(other));
}

/** A finding matches one report of each rule, unless it lists several elements. */
function findUnmatchedReports(result) {
  const matchedFindings = new Map(Object.keys(EQUIVALENT_RULES).map((rule) => [rule, new Set()]));
  return result.bufWire.filter((report) => {
    const [rule, file, line] = report.split(/[ :]/);
    const match = result.findings.find(
      (finding) =>
        EQUIVALENT_RULES[rule]?.includes(finding.rule) &&
        finding.message.includes(MESSAGE_FRAGMENTS[rule] ?? '') &&
        !matchedFindings.get(rule).has(finding) &&
        isOnElement(finding, { file, line: Number(line) }, getFiles(result, 'new')[file]),
    );
    if (match && !/^(reservation|oneof)-/.test(match.rule)) matchedFindings.get(rule).add(match);
    return !match;
  });
}

function checkCoverage(results) {
  const reports = results.flatMap(({ bufWire }) => bufWire);
  const missed = results.flatMap((result) => findUnmatchedReports(result).map((report) => ({ id: result.id, report })));
  const countRpc = (list) => list.filter((report) => report.startsWith('RPC_')).length;
  const rpc = `${countRpc(reports) - countRpc(missed.map(({ report }) => report))} of ${countRpc(reports)} RPC_* reports`;
  const summary = `${reports.length - missed.length} of ${reports.length} reports (${rpc}) are an error or a warning on the same element`;
  const failures = missed.map(({ id, report }) => `${id}: ${report}`);
  return createOutcome("buf's WIRE rules", reports.length, failures, summary);
}

/** The rules in the first column of the table of errors that buf lets pass. */
function readDocumentedDifferences() {
  const section = readFileSync(DOCS, 'utf8')
    .split(/^#+ /m)
    .find((text) => text.startsWith('Errors that buf lets pass'));
  return [...(section ?? '').matchAll(/^\| `([a-z-]+)` +\|/gm)].map(([, rule]) => rule);
}

function checkDifferences(results) {
  const listed = readDocumentedDifferences();
  const passed = results.filter(({ bufWire }) => bufWire.length === 0);
  const errors = passed.flatMap(({ id, findings }) =>
    findings.filter(({ severity }) => severity === 'error').map((finding) => ({ id, ...finding })),
  );
  const failures = errors
    .filter(({ rule }) => !listed.includes(rule))
    .map(({ id, rule, path }) => `${id}: ${rule} at ${path}`);
  const kinds = [...new Set(errors.map(({ rule }) => rule))].map(
    (rule) => `${errors.filter((error) => error.rule === rule).length} ${rule}`,
  );
  const summary = `${errors.length - failures.length} of ${errors.length} errors on the ${passed.length} pairs that buf passes are listed in the docs (${kinds.join(', ')})`;
  return createOutcome('deliberate differences', passed.length, failures, summary);
}
