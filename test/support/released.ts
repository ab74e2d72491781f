import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildFieldText, buildUserFiles, createProject } from './github-runner.js';
import { library } from './library.js';
import { startRegistry, startServer } from './registries/index.js';
import { buildJsonResponse } from './registries/server.js';
import { createRepository, createTemporaryDirectory, wrapRepository, writeFiles } from './repository.js';

/** One line for each finding. */
export function formatFindings({ findings }) {
  return findings.map(
    ({ severity, rule, path, fingerprint, waived }) =>
      `${severity} ${rule} ${path} ${fingerprint}${waived ? ' waived' : ''}`,
  );
}

export const listGroupFingerprints = ({ findings }) => [
  ...new Set(findings.flatMap(({ group }) => group?.fingerprint ?? [])),
];

async function startFixtureRegistry({ kind, versions, store, forbiddenPaths, rejection }) {
  const registry = await startRegistry(kind);
  for (const { subject, text, ...details } of versions) registry.add(subject, text, details);
  Object.assign(registry.store, store, { objection: () => rejection });
  if (forbiddenPaths) {
    registry.intercept = ({ path }) =>
      new RegExp(forbiddenPaths).test(path)
        ? buildJsonResponse({ error_code: 40301, message: 'Forbidden' }, 403)
        : undefined;
  }
  return registry;
}

function cloneShallow({ dir }) {
  const clone = wrapRepository(createTemporaryDirectory());
  clone.git('clone', '--quiet', '--depth=1', pathToFileURL(dir).href, '.');
  clone.git('remote', 'remove', 'origin');
  return clone;
}

/** Runs the Action on a pull request from a fork, with a registry that rejects every request. */
async function checkFork() {
  const { url } = await startServer(() => buildJsonResponse({ error_code: 401, message: 'Unauthorized' }, 401));
  const project = await createProject([buildUserFiles()]);
  const inputs = { 'registry-url': url, 'registry-type': 'confluent' };
  return (await project.open(buildUserFiles(buildFieldText('email')), { from: 'someone/shop' }).run({ inputs })).report;
}

/**
 * Builds the repository that a fixture describes, and returns the report of `check`.
 *
 * - `commits` and `change` have the files of each commit and of the work tree.
 * - `symlinks` maps paths to targets, and `fileSizes` maps paths to byte counts. Both are added to the work tree.
 * - `baseFiles` has the contents of `baseDir`, and `options` has further options for `check`.
 * - `registry` describes a mock registry, and its `access` has the credentials.
 * - `isShallow` checks a clone of depth 1 that has no remote, and `isFork` runs `checkFork` instead.
 */
export async function checkFixture(fixture) {
  const { commits, change, symlinks = {}, fileSizes = {}, baseFiles, options, registry, isShallow, isFork } = fixture;
  if (isFork) return checkFork();
  const origin = createRepository(...commits);
  const { dir, write } = isShallow ? cloneShallow(origin) : origin;
  write(change);
  for (const [path, byteCount] of Object.entries(fileSizes)) write({ [path]: ' '.repeat(byteCount) });
  for (const [path, target] of Object.entries(symlinks)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    symlinkSync(target, join(dir, path));
  }
  return library.check({
    cwd: dir,
    base: 'main',
    ...(baseFiles && { baseDir: writeFiles(createTemporaryDirectory(), baseFiles) }),
    ...(registry && { registry: { url: (await startFixtureRegistry(registry)).url, ...registry.access } }),
    ...options,
  });
}
