// npm run bench -- [WORK...] [--directory DIRECTORY] [--generate-only] [--runs N]
// Prints each work's medians beside its peers'. With --directory, the inputs stay in DIRECTORY/WORK and are used again.
import { existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { measureCommands } from './measure.js';
import { CACHE } from './peers.js';
import { DEFAULT_COMMAND, WORKLOADS } from './workloads.js';

function exitWithError(message) {
  console.error(message);
  process.exit(2);
}

/** An interrupted run must not leave a partial input for the next run to measure. */
function generateOnce(workload, directory) {
  if (existsSync(directory)) return;
  const unfinished = `${directory}.unfinished`;
  rmSync(unfinished, { recursive: true, force: true });
  workload.generate(unfinished);
  renameSync(unfinished, directory);
}

function formatMetrics({ wallMs, cpuMs, megabytes }) {
  const wall = `${Math.round(wallMs)} ms`;
  return cpuMs === undefined ? wall : `${wall}, ${Math.round(cpuMs)} ms CPU, ${Math.round(megabytes)} MB`;
}

const formatRatio = (ours, theirs) => (ours === undefined ? '' : (ours / theirs).toFixed(2));
const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

function runWorkload({ title, command = DEFAULT_COMMAND, peers, exitCodes, verify }, cwd, runs) {
  const peerCommands = peers?.(cwd) ?? {};
  const options = { cwd, env: { HOME: CACHE }, exitCodes };
  const [ours, ...theirs] = measureCommands([command, ...Object.values(peerCommands)], options, runs);
  verify(JSON.parse(ours.stdout));
  if (theirs.length === 0) printRow(title, formatMetrics(ours), '', '', '', '');
  for (const [index, name] of Object.keys(peerCommands).entries()) {
    const peer = theirs[index];
    printRow(
      title,
      formatMetrics(ours),
      name,
      formatMetrics(peer),
      formatRatio(ours.wallMs, peer.wallMs),
      formatRatio(ours.cpuMs, peer.cpuMs),
    );
  }
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    directory: { type: 'string' },
    'generate-only': { type: 'boolean' },
    runs: { type: 'string', default: '5' },
  },
});
const selected = positionals.length > 0 ? positionals : Object.keys(WORKLOADS);
if (!selected.every((name) => Object.hasOwn(WORKLOADS, name)))
  exitWithError(`Choose from: ${Object.keys(WORKLOADS).join(', ')}.`);
if (!/^[1-9]\d*$/.test(flags.runs)) exitWithError('--runs takes a whole number of at least 1.');
if (flags['generate-only'] && !flags.directory)
  exitWithError('--generate-only needs --directory, to say where the inputs go.');

const root = flags.directory ? resolve(flags.directory) : mkdtempSync(join(tmpdir(), 'schema-gate-bench-'));
try {
  if (!flags['generate-only']) {
    console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}\n`);
    console.log(
      '| Work | schema-gate | Peer | Its figures | Wall time ratio | CPU time ratio |\n|---|---|---|---|--:|--:|',
    );
  }
  for (const name of selected) {
    generateOnce(WORKLOADS[name], join(root, name));
    if (!flags['generate-only']) runWorkload(WORKLOADS[name], join(root, name), Number(flags.runs));
  }
} finally {
  if (!flags.directory) rmSync(root, { recursive: true, force: true });
}
