import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { GateError, getErrorMessage } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import type { SourceFile } from '../model/source.js';
import { createOversizedSource, createUnreadableSource, decodeSource } from '../text/encoding.js';

/** The work tree, or the tree of a commit. */
export interface Tree {
  /** Lists the candidate files: schemas, JSON and YAML. */
  list(): Promise<string[]>;
  /** Omits paths that do not exist. */
  read(paths: readonly string[]): Promise<SourceFile[]>;
}

export function createSymlinkSource(path: string): SourceFile & { isLink: true } {
  const cause = 'It is a symbolic link that does not lead to a file of this repository by a relative path.';
  return { ...createUnreadableSource(path, cause, 'Replace the link with the file itself.'), isLink: true };
}

export const isLink = (source: SourceFile): boolean => 'isLink' in source;

/** Reused for every file that fits: decoding copies the bytes. */
const readBuffer = Buffer.allocUnsafe(256 * 1024);

/** Reads `location` as the source `path`, without following a link. Undefined when there is no such file. */
export function readFromDisk(location: string, path: string): SourceFile | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(location, constants.O_RDONLY | (constants.O_NOFOLLOW ?? 0));
    const length = readSync(descriptor, readBuffer, 0, readBuffer.length, 0);
    if (length < readBuffer.length) return decodeSource(path, readBuffer.subarray(0, length));
    const { size } = fstatSync(descriptor);
    if (size > LIMITS.fileBytes) return createOversizedSource(path);
    const bytes = Buffer.allocUnsafe(size);
    return decodeSource(path, bytes.subarray(0, readSync(descriptor, bytes, 0, size, 0)));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ELOOP') return createSymlinkSource(path);
    if (code === 'ENOENT' || code === 'ENOTDIR' || code === 'EISDIR') return undefined;
    throw new GateError(
      `Cannot read ${path}: ${getErrorMessage(error)}`,
      'Give the file read permission, then run again.',
    );
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
