import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join, sep } from 'node:path';

/** Every file and directory of a clone, with a content hash: config, refs, objects, index and work tree. */
export function snapshotClone(dir, mayChange = (_path) => false) {
  const hashContent = (path) => {
    const stats = lstatSync(path);
    if (stats.isSymbolicLink()) return `link to ${readlinkSync(path)}`;
    return stats.isFile() ? createHash('sha1').update(readFileSync(path)).digest('hex') : 'folder';
  };
  const paths = readdirSync(dir, { recursive: true }).map((path) => path.split(sep).join('/'));
  return Object.fromEntries(
    paths.filter((path) => !mayChange(path)).map((path) => [path, hashContent(join(dir, path))]),
  );
}

export const isInWorkTree = (path) => path.split('/').every((name) => name !== '.git');

export const listTemporaryStores = (directory) =>
  readdirSync(directory).filter((name) => name.startsWith('schema-gate-objects'));
