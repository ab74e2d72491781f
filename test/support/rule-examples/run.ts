import { library } from '../library.js';
import { startRegistry } from '../registries/index.js';
import { createRepository } from '../repository.js';

/**
 * Runs the bundle's `check` on the change that an example describes, and returns the findings. Of the members of
 * `fixture`, only `files` is required. `files(text)` returns the repository's files, as `{ path: content }`, for the
 * old or new text. `earlier` has the files of a commit before the baseline. `change` has further files that the change
 * writes. `registry` names a mock server, such as 'confluent', and `fillRegistry(registry, text)` prepares it.
 * `access(text)` returns the registry's credentials, and `options` has further options for `check`.
 * `checkOut(repository, text)` returns another directory to run `check` in.
 */
export async function checkExample(fixture, { before, after }) {
  const { files, earlier, change, registry: kind, fillRegistry, access, options, checkOut } = fixture;
  const [baseline, head] = [files(before), files(after)];
  const repository = createRepository(...(earlier ? [earlier] : []), baseline);
  const deleted = Object.fromEntries(Object.keys(baseline).map((path) => [path, null]));
  repository.write({ ...deleted, ...head, ...change });

  const registry = kind && (await startRegistry(kind));
  await fillRegistry?.(registry, after);
  const report = await library.check({
    cwd: checkOut?.(repository, after) ?? repository.dir,
    base: 'main',
    ...(registry && { registry: { url: registry.url, ...access?.(after) } }),
    ...options,
  });
  return report.findings;
}
