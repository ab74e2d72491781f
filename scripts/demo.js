// Makes a git repository from examples/shop, applies a pull request to it, and runs the committed bundle on it.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const cli = resolve(process.env.SCHEMA_GATE_DIST ?? join(root, 'dist'), 'cli.js');
const shop = mkdtempSync(join(tmpdir(), 'schema-gate-demo-'));

// The user's own git settings and registry must not reach the demo.
const inheritedEnv = Object.entries(process.env).filter(([name]) => !/^(GIT_|SCHEMA_GATE_)/.test(name));
const env = { ...Object.fromEntries(inheritedEnv), GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: '1' };

function runGit(...args) {
  execFileSync('git', ['-c', 'user.name=Demo', '-c', 'user.email=demo@example.invalid', ...args], { cwd: shop, env });
}

function commitExample(example, message) {
  cpSync(join(root, 'examples', example), shop, { recursive: true });
  runGit('add', '--all');
  runGit('commit', '--quiet', '--message', message);
}

function runCheck(heading, expectedCode) {
  console.log(`\n=== ${heading}\n\n$ schema-gate check\n`);
  const { status } = spawnSync(process.execPath, [cli, 'check'], { cwd: shop, env, stdio: 'inherit' });
  console.log(`\n(exit code ${status})`);
  if (status !== expectedCode) throw new Error(`The gate should have ended with exit code ${expectedCode}.`);
}

try {
  runGit('init', '--quiet', '--initial-branch=main');
  commitExample('shop', 'Open the shop');
  runGit('switch', '--quiet', '--create', 'pull-request');
  commitExample('shop-changes/break', 'Add the email address, and put the user into the order');
  runCheck('A pull request adds a required field, embeds the user in the order, and changes a time unit', 1);
  commitExample('shop-changes/mend', 'Make the email address optional, and refer to the user by key');
  runCheck("The same pull request, with an optional field, the user's key, and the old unit", 0);
} catch (error) {
  console.error(`The demo failed: ${error.message}`);
  process.exitCode = 1;
} finally {
  rmSync(shop, { recursive: true, force: true });
}
