import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { GIT_ENV } from './generate/repository.js';

/** GNU time reports CPU time, with that of child processes, and peak memory. Without it, only wall time is shown. */
const TIME = process.platform === 'linux' && existsSync('/usr/bin/time') ? ['/usr/bin/time', '--format=%U %S %M'] : [];

function runOnce(commandLine, { cwd, env, exitCodes = [0] }) {
  const [command, ...args] = [...TIME, ...commandLine];
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    env: { ...GIT_ENV, ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  const wallMs = performance.now() - start;
  if (!exitCodes.includes(status))
    throw new Error(
      `${commandLine.slice(0, 4).join(' ')} exited with ${status}: ${error ?? stderr + stdout.slice(0, 2000)}`,
    );
  if (TIME.length === 0) return { wallMs, stdout };
  const [user, system, kilobytes] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { wallMs, cpuMs: (user + system) * 1000, megabytes: kilobytes / 1024, stdout };
}

const computeMedian = (values) => values.sort((a, b) => a - b)[values.length >> 1];

/** Whole-process medians. The commands are interleaved, so that load spikes affect them equally. */
export function measureCommands(commands, options, runs) {
  const rounds = Array.from({ length: runs }, () => commands.map((command) => runOnce(command, options)));
  return commands.map((_, index) => {
    const getMedian = (metric) => computeMedian(rounds.map((round) => round[index][metric]));
    const { stdout } = rounds[0][index];
    return { wallMs: getMedian('wallMs'), cpuMs: getMedian('cpuMs'), megabytes: getMedian('megabytes'), stdout };
  });
}
