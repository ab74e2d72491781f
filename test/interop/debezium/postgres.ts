import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const HOME = '/usr/lib/postgresql';

async function findFreePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
function getServerUser() {
  const lookUpId = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return process.getuid() === 0 ? { uid: lookUpId('-u'), gid: lookUpId('-g') } : {};
}

/** Starts Debian's PostgreSQL on loopback, with logical decoding, in a temporary directory. */
export async function startPostgres() {
  if (!existsSync(HOME)) throw new Error('The Debezium tests need PostgreSQL: `apt-get install postgresql`.');
  const bin = join(HOME, readdirSync(HOME).sort((a, b) => b - a)[0], 'bin');
  const directory = mkdtempSync(join(tmpdir(), 'schema-gate-postgres-'));
  const options = { ...getServerUser(), cwd: directory, stdio: 'ignore' };
  if (options.uid) chownSync(directory, options.uid, options.gid);
  execFileSync(
    'nice',
    [join(bin, 'initdb'), '-D', directory, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync'],
    options,
  );
  const port = await findFreePort();
  const settings = {
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    wal_level: 'logical',
    fsync: 'off',
    timezone: 'UTC',
  };
  const flags = Object.entries(settings).flatMap((entry) => ['-c', entry.join('=')]);
  const child = spawn('nice', [join(bin, 'postgres'), '-D', directory, ...flags], options);
  const ended = once(child, 'exit');
  const stopProcess = () => child.kill('SIGQUIT');
  process.once('exit', stopProcess);
  const address = ['-h', '127.0.0.1', '-p', String(port), '-U', 'postgres'];
  const isReady = async () =>
    (await once(spawn(join(bin, 'pg_isready'), address, { stdio: 'ignore' }), 'exit'))[0] === 0;
  while (!(await isReady())) {
    if (child.exitCode !== null) throw new Error('PostgreSQL did not start.');
    await sleep(200);
  }
  return {
    port,
    psql: (database, input) =>
      execFileSync(join(bin, 'psql'), [...address, '-XqAt', '-v', 'ON_ERROR_STOP=1', database], {
        input,
        encoding: 'utf8',
        stdio: 'pipe',
      }),
    async stop() {
      stopProcess();
      await ended;
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
