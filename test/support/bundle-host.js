// A child process that runs one entry point for each IPC message, and keeps the shared chunks loaded and compiled.

import { pathToFileURL } from 'node:url';

/** The cost of each `fork` of git grows with the resident set, so a larger host exits after its run. */
const MAX_RSS_BYTES = 250 * 2 ** 20;

const [, , endMarker] = process.argv;
const hostDirectory = process.cwd();
const emitters = [process, process.stdout, process.stderr];
let runCount = 0;

const listListeners = () =>
  emitters.flatMap((emitter) =>
    emitter.eventNames().flatMap((event) => emitter.listeners(event).map((listener) => ({ emitter, event, listener }))),
  );

/** Does what process exit would do: calls the run's `exit` listeners, discards the others and reports the exit code. */
function finishRun(hostListeners) {
  if (process.memoryUsage.rss() > MAX_RSS_BYTES) return;
  for (const { emitter, event, listener } of listListeners()) {
    if (hostListeners.has(listener)) continue;
    emitter.off(event, listener);
    if (event === 'exit') listener(process.exitCode);
  }
  process.chdir(hostDirectory);
  for (const stream of [process.stdout, process.stderr]) stream.write(`${endMarker}${process.exitCode ?? 0}\n`);
  process.channel?.ref();
}

process.on('message', async ({ entryPath, args, cwd, env }) => {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.argv = [process.execPath, entryPath, ...args];
  process.exitCode = undefined;
  // A run ends when its own process would: once the event loop is empty.
  const hostListeners = new Set(listListeners().map(({ listener }) => listener));
  process.once('beforeExit', () => finishRun(hostListeners));
  process.channel.unref();
  // A new query string makes Node evaluate the entry point again.
  await import(`${pathToFileURL(entryPath)}?run=${runCount++}`);
});
