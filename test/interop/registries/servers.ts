import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { ROOT } from '../../support/bundle.js';

const APICURIO = '2.3.1.Final';
const PULSAR_POM = fileURLToPath(new URL('pulsar.pom.xml', import.meta.url));
const PLUGIN = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1';
const SMALL_JVM = ['-Xmx768m', '-XX:MaxDirectMemorySize=512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];
const START_TIMEOUT_MS = 300_000;

/** Returns a directory under .cache/, which `fill` populates once. An interrupted download leaves none. */
function ensureCacheDirectory(name, fill) {
  const directory = join(ROOT, '.cache', 'registries', name);
  if (existsSync(directory)) return directory;
  const partial = `${directory}.partial`;
  mkdirSync(partial, { recursive: true });
  fill(partial);
  renameSync(partial, directory);
  return directory;
}

function runMaven(directory, ...args) {
  execFileSync('mvn', ['--batch-mode', '--quiet', ...args, `-DoutputDirectory=${directory}`], {
    cwd: directory,
    stdio: 'inherit',
  });
}

async function findFreePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Starts a JVM in a temporary directory, and waits until `readyPath` responds. */
async function startJava(port, readyPath, buildArguments) {
  const directory = mkdtempSync(join(tmpdir(), 'schema-gate-server-'));
  const logFile = join(directory, 'log');
  const log = openSync(logFile, 'w');
  const child = spawn('java', [...SMALL_JVM, ...buildArguments(directory)], {
    cwd: directory,
    stdio: ['ignore', log, log],
  });
  const ended = once(child, 'exit');
  const killProcess = () => child.kill('SIGKILL');
  process.once('exit', killProcess);
  const stop = async () => {
    killProcess();
    await ended;
    rmSync(directory, { recursive: true, force: true });
  };
  const url = `http://127.0.0.1:${port}`;
  for (
    const deadline = Date.now() + START_TIMEOUT_MS;
    child.exitCode === null && Date.now() < deadline;
    await sleep(500)
  ) {
    const response = await fetch(url + readyPath, { signal: AbortSignal.timeout(10_000) }).catch(() => undefined);
    if (response?.ok) return { url, stop };
  }
  const output = readFileSync(logFile, 'utf8').slice(-4000);
  await stop();
  throw new Error(`The server did not start:\n${output}`);
}

export async function startApicurio() {
  const home = ensureCacheDirectory(`apicurio-${APICURIO}`, (directory) => {
    runMaven(directory, `${PLUGIN}:copy`, `-Dartifact=io.apicurio:apicurio-registry-app:${APICURIO}:tar.gz:all`);
    execFileSync('tar', ['xzf', `apicurio-registry-app-${APICURIO}-all.tar.gz`], { cwd: directory });
  });
  const [port] = await findFreePorts(1);
  return startJava(port, '/apis/registry/v2/search/artifacts', () => [
    '-Dquarkus.http.host=127.0.0.1',
    `-Dquarkus.http.port=${port}`,
    '-Dquarkus.log.level=WARN',
    '-jar',
    join(home, `apicurio-registry-app-${APICURIO}-runner.jar`),
  ]);
}

export async function startPulsar() {
  const version = /<version>(\d+\.\d+\.\d+)</.exec(readFileSync(PULSAR_POM, 'utf8'))[1];
  const libraries = ensureCacheDirectory(`pulsar-${version}`, (directory) =>
    runMaven(directory, '--file', PULSAR_POM, `${PLUGIN}:copy-dependencies`, '-DincludeScope=runtime'),
  );
  const [webServicePort, brokerServicePort] = await findFreePorts(2);
  const [loopback] = Object.entries(networkInterfaces()).find(([, addresses]) =>
    addresses.some(({ address }) => address === '127.0.0.1'),
  );
  const settings = {
    clusterName: 'standalone',
    bindAddress: '127.0.0.1',
    advertisedAddress: '127.0.0.1',
    webServicePort,
    brokerServicePort,
    defaultNumberOfNamespaceBundles: 1,
    brokerDeleteInactiveTopicsEnabled: false,
    managedLedgerDefaultEnsembleSize: 1,
    managedLedgerDefaultWriteQuorum: 1,
    managedLedgerDefaultAckQuorum: 1,
    // The bookie reads the same file.
    allowLoopback: true,
    listeningInterface: loopback,
    journalSyncData: false,
    journalPreAllocSizeMB: 1,
    dbStorage_writeCacheMaxSizeMb: 16,
    dbStorage_readAheadCacheMaxSizeMb: 16,
    diskUsageWarnThreshold: 0.99,
    diskUsageThreshold: 0.999,
  };
  const opened = ['java.io', 'java.lang', 'java.nio', 'java.util.zip', 'jdk.internal.misc', 'sun.net', 'sun.nio.ch'];
  return startJava(webServicePort, '/admin/v2/namespaces/pulsar/system', (directory) => {
    writeFileSync(
      join(directory, 'standalone.conf'),
      Object.entries(settings)
        .map((entry) => `${entry.join('=')}\n`)
        .join(''),
    );
    return [
      ...opened.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
      ...['-cp', join(libraries, '*'), 'org.apache.pulsar.PulsarStandaloneStarter', '--config', 'standalone.conf'],
      ...['--no-functions-worker', '--no-stream-storage', '--advertised-address', '127.0.0.1'],
      ...['--metadata-dir', 'metadata', '--bookkeeper-dir', 'bookkeeper'],
    ];
  });
}

/** Sends a request independently of the code under test. A string body is sent unchanged. */
export async function sendRequest(method, url, body?, headers = {}) {
  const response = await fetch(url, {
    method,
    headers: { 'content-type': 'application/json', ...headers },
    body: typeof body === 'object' ? JSON.stringify(body) : body,
  });
  return { ok: response.ok, status: response.status, text: await response.text() };
}

export async function sendRequestOrThrow(...args: Parameters<typeof sendRequest>) {
  const { ok, status, text } = await sendRequest(...args);
  if (!ok) throw new Error(`${args[0]} ${args[1]} gave ${status}: ${text.slice(0, 500)}`);
  return text && JSON.parse(text);
}
