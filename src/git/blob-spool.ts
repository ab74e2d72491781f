import { closeSync, openSync, readSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createWriteError } from '../model/errors.js';
import type { GitProcess } from './process.js';
import { createTemporaryDirectory, removeTemporaryDirectory } from './temporary-directory.js';

/** Each process resolves its delta chains again, so a batch is large. It is in a file, and not in memory. */
export const SPOOL_BYTES = 128 * 2 ** 20;

/**
 * One batch of blobs at a time, in a temporary file. Allocating pages costs more than copying to them, so each batch
 * overwrites the file, and each read overwrites one buffer.
 */
export class BlobSpool {
  private readonly git: GitProcess;
  private readonly directory: string;
  private readonly spans = new Map<string, { position: number; size: number }>();
  private descriptor: number | undefined;
  private buffer = Buffer.alloc(0);

  constructor(git: GitProcess) {
    this.git = git;
    try {
      this.directory = createTemporaryDirectory(tmpdir());
    } catch (error) {
      throw createWriteError(
        'Cannot create a temporary file for the earlier versions of a large document',
        error,
        'Set TMPDIR to a directory that can be written.',
      );
    }
  }

  /** Replaces the batch. `sizes` has the size of each blob, by its id. */
  load(sizes: ReadonlyMap<string, number>): void {
    // Only a new descriptor starts at offset 0.
    const previous = this.descriptor;
    this.descriptor = openSync(join(this.directory, 'blobs'), previous === undefined ? 'w+' : 'r+');
    if (previous !== undefined) closeSync(previous);
    this.spans.clear();
    this.git.catFileSync(['--buffer', '--batch=%(objectsize)'], `${[...sizes.keys()].join('\n')}\n`, this.descriptor);
    let position = 0;
    for (const [id, size] of sizes) {
      this.spans.set(id, { position, size });
      position += `${size}\n`.length + size + 1;
    }
  }

  /** The result is valid until the next call. Returns undefined if the batch lacks the blob. */
  read(id: string): Buffer | undefined {
    const { position, size = 0 } = this.spans.get(id) ?? {};
    if (position === undefined || this.descriptor === undefined) return undefined;
    const header = `${size}\n`;
    const length = header.length + size;
    if (this.buffer.length < length) this.buffer = Buffer.allocUnsafeSlow(length);
    const readLength = readSync(this.descriptor, this.buffer, 0, length, position);
    if (readLength < length || this.buffer.toString('latin1', 0, header.length) !== header)
      throw new Error(`git cut short the content of blob ${id}`);
    return this.buffer.subarray(header.length, length);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    removeTemporaryDirectory(this.directory);
  }
}
