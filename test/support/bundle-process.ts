import { fork, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';

const HOST_PATH = fileURLToPath(new URL('bundle-host.js', import.meta.url));
const END_MARKER = randomUUID();
const STREAMS = ['stdout', 'stderr'];

/** Environment variables that Node or a library reads only once, when it is loaded. */
const START_UP_VARIABLE = /^(NODE_.*|SSL_.*|.*_PROXY|.*_COLOR|TERM|TZ|LANG|LC_.*|DEBUG)$/i;

const idleHosts = new Set();

/** Returns `{ code, stdout, stderr }` once `child` exits, or once both of its streams end with END_MARKER and a code. */
function collectResult(child) {
  return new Promise((resolve, reject) => {
    const output = { stdout: '', stderr: '' };
    const codes = {};
    const finish = (code) => {
      for (const stream of STREAMS) child[stream].removeAllListeners('data');
      child.off('error', reject).off('close', finish);
      resolve({ code, ...output });
    };
    for (const stream of STREAMS) {
      child[stream].setEncoding('utf8').on('data', (chunk) => {
        output[stream] += chunk;
        const end = new RegExp(`${END_MARKER}(\\d+)\n$`).exec(output[stream].slice(-2 * END_MARKER.length));
        if (!end) return;
        output[stream] = output[stream].slice(0, -end[0].length);
        codes[stream] = Number(end[1]);
        if (STREAMS.every((name) => name in codes)) finish(codes.stdout);
      });
    }
    child.on('error', reject).on('close', finish);
  });
}

function startHost() {
  // With an empty event loop, Node 20 can deadlock on a background compile job that waits for a garbage collection.
  const host = fork(HOST_PATH, [END_MARKER], { env: {}, execArgv: ['--single-threaded'], silent: true });
  return host.on('exit', () => idleHosts.delete(host));
}

async function runInHost(request) {
  const [host = startHost()] = idleHosts;
  idleHosts.delete(host);
  host.send(request);
  const result = await collectResult(host);
  if (host.connected) idleHosts.add(host);
  return result;
}

/**
 * Runs an entry point in a child process, asynchronously, so that a server in the test process can respond. Loading and
 * compiling the bundle is most of a short run, so the process is reused, without a supervisor. A run gets new processes
 * if it has `nodeArgs` or a start-up variable, or if SCHEMA_GATE_NEW_PROCESSES is set.
 */
export function runEntryPoint(entryPath, { args, cwd, env, nodeArgs }) {
  const needsNewProcess =
    process.env.SCHEMA_GATE_NEW_PROCESSES ||
    nodeArgs.length > 0 ||
    Object.keys(env).some((name) => START_UP_VARIABLE.test(name));
  return needsNewProcess
    ? collectResult(spawn(process.execPath, [...nodeArgs, entryPath, ...args], { cwd, env }))
    : runInHost({ entryPath: entryPath.replace(/\.js$/, '-child.js'), args, cwd, env });
}
