import { runCliForReport } from '../bundle.js';
import { createRepository } from '../repository.js';

/** A repository that has committed `base` and contains `change` in its work tree, and the built CLI to run on it. */
export function createCliRunner({ url }, base, change = {}, env = {}) {
  const repository = createRepository(base);
  repository.write(change);
  const listDirtyFlags = ([command]) => (command === 'publish' ? ['--allow-dirty'] : []);
  const runCommand = (...args) =>
    runCliForReport(repository.dir, [...args, ...listDirtyFlags(args), '--base', 'main', '--registry-url', url], env);
  return Object.assign(runCommand, { repository });
}
