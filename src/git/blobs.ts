import { getOrCreate, unique } from '../model/collections.js';
import { LIMITS } from '../model/limits.js';
import type { SourceFile } from '../model/source.js';
import { createOversizedSource, decodeSource } from '../text/encoding.js';
import { BlobSpool, SPOOL_BYTES } from './blob-spool.js';
import type { GitProcess } from './process.js';
import type { Remote } from './remote.js';
import { createSymlinkSource } from './tree.js';

/** A reference to a git blob. */
export interface BlobRef {
  readonly path: string;
  readonly id: string;
  readonly isLink: boolean;
  /** Set when `path` leads through a symbolic link to the file with this blob. */
  readonly realPath?: string;
}

/** Undefined for an absent file or a submodule. */
export function createBlobRef(path: string, mode: string | undefined, id: string | undefined): BlobRef | undefined {
  return id && mode && /^1[02]/.test(mode) ? { path, id, isLink: mode === '120000' } : undefined;
}

/** The reason reported for a missing blob if no fetch failed. */
export const MISSING_BLOB_REASON = 'git does not expect files to be missing in this clone, so the clone may be corrupt';

/** Git's output is fully buffered, so one process reads about this many bytes. */
export const BATCH_BYTES = 16 * 2 ** 20;

/** The default for the total size of the evictable blobs whose text is in memory. */
const MAX_RESIDENT_BYTES = 48 * 2 ** 20;

const LARGE_HEAP_BYTES = 260 * 2 ** 20;

const READ_ARGS = ['--buffer', '--batch=%(objectsize)'];

const formatIds = (ids: readonly string[]): string => `${ids.join('\n')}\n`;

/** A blob is decoded as soon as it is read, so that its bytes are not retained along with its text. */
type Content = SourceFile | 'oversized' | 'missing';

/** Reads blobs in batches and caches them. In a partial clone, fetches the missing blobs in one request. */
export class BlobStore {
  private readonly git: GitProcess;
  private readonly remote: Remote;
  private readonly maxResidentBytes: number;
  private readonly contents = new Map<string, Content>();
  private readonly sizes = new Map<string, number>();
  /** By blob id, then by path. */
  private readonly sources = new Map<string, Map<string, SourceFile>>();
  private readonly evictable = new Set<string>();
  /** The evictable blobs in `contents`, in the order in which they were read. */
  private readonly residentIds = new Set<string>();
  private residentBytes = 0;
  private hasEvicted = false;
  private spool: BlobSpool | undefined;

  constructor(git: GitProcess, remote: Remote, maxResidentBytes = MAX_RESIDENT_BYTES) {
    this.git = git;
    this.remote = remote;
    this.maxResidentBytes = maxResidentBytes;
  }

  /** Whether `load` or `loadEvictable` was called for `blob`, successfully or not. */
  isLoadAttempted(blob: BlobRef): boolean {
    return blob.isLink || this.contents.has(blob.id) || this.evictable.has(blob.id);
  }

  /** The size in bytes of a blob whose load was attempted, or 0 if it is missing. */
  getSize(blob: BlobRef): number {
    return this.sizes.get(blob.id) ?? 0;
  }

  /**
   * Undefined when it is not loaded, or could not be fetched. If an evictable blob is not in memory, one process reads
   * it and the first of `listReadAhead`, the blobs that are likely to be requested next.
   */
  getSource(blob: BlobRef, listReadAhead: () => readonly BlobRef[] = () => []): SourceFile | undefined {
    if (blob.isLink) return createSymlinkSource(blob.path);
    const { id, path, realPath } = blob;
    const content = this.contents.get(id) ?? this.readEvictable(id, listReadAhead);
    if (content === undefined || content === 'missing') return undefined;
    const sourcesByPath = getOrCreate(this.sources, id, () => new Map());
    return getOrCreate(sourcesByPath, realPath === undefined ? path : `${path}\0${realPath}`, () => ({
      ...(content === 'oversized' ? createOversizedSource(path) : { ...content, path }),
      ...(realPath !== undefined && { realPath }),
    }));
  }

  /**
   * Like `getSource` for an evictable blob, but neither decodes nor retains it. The result is valid until the next call.
   * With `listReadAhead`, call `closeSpool` later.
   */
  readBytes({ id, isLink, realPath }: BlobRef, listReadAhead?: () => readonly BlobRef[]): Buffer | undefined {
    if (isLink || realPath !== undefined || !this.evictable.has(id)) return undefined;
    const bytes = this.spool?.read(id);
    if (bytes || !listReadAhead) return bytes ?? this.git.catFileSync(['blob', id], '');
    const ids = unique([id, ...listReadAhead().map((blob) => blob.id)]).filter((other) => this.evictable.has(other));
    const [batch = []] = this.splitIntoBatches(ids, SPOOL_BYTES);
    this.spool ??= new BlobSpool(this.git);
    this.spool.load(new Map(batch.map((batchId) => [batchId, this.sizes.get(batchId) ?? 0])));
    return this.spool.read(id);
  }

  /** Frees the file that `readBytes` has read from. */
  closeSpool(): void {
    this.spool?.close();
    this.spool = undefined;
  }

  /** Syntax trees are cached by `SourceFile` in weak maps, so dropping the blob's `SourceFile` releases them. */
  releaseSources({ id }: BlobRef): void {
    this.sources.delete(id);
    // In a history that does not fit, the text would be evicted before another use.
    if (this.hasEvicted && this.residentIds.has(id)) this.evict(id);
  }

  private evict(id: string): void {
    this.hasEvicted = true;
    this.residentBytes -= this.sizes.get(id) ?? 0;
    for (const cache of [this.residentIds, this.contents, this.sources]) cache.delete(id);
  }

  async load(blobs: readonly BlobRef[]): Promise<void> {
    const ids = await this.selectReadableIds(
      blobs.filter(({ id, isLink }) => !isLink && !this.contents.has(id)),
      [],
    );
    for (const batch of this.splitIntoBatches(ids))
      this.storeBatch(batch, await this.git.catFile(READ_ARGS, formatIds(batch)));
  }

  /**
   * Makes `blobs` available to `getSource`, which reads them on demand and retains only the latest.
   * `prefetchBlobs` may be requested later. Their sizes are read now, which saves one process per later call.
   */
  async loadEvictable(blobs: readonly BlobRef[], prefetchBlobs: readonly BlobRef[]): Promise<void> {
    const requested = blobs.filter((blob) => !this.isLoadAttempted(blob));
    const ids = await this.selectReadableIds(requested, prefetchBlobs);
    for (const id of ids) this.evictable.add(id);
  }

  /** Fetches `blobs` and reads their sizes. Records those that are missing or oversized, and returns the other ids. */
  private async selectReadableIds(blobs: readonly BlobRef[], prefetchBlobs: readonly BlobRef[]): Promise<string[]> {
    const requestedIds = unique(blobs.map((blob) => blob.id));
    const prefetchIds = this.remote.isPartial ? [] : prefetchBlobs.map(({ id }) => id);
    if (!requestedIds.every((id) => this.sizes.has(id)))
      await this.loadSizes([...(await this.ensureAvailable(requestedIds)), ...prefetchIds]);
    return requestedIds.filter((id) => {
      const size = this.sizes.get(id);
      const isReadable = size !== undefined && size <= LIMITS.fileBytes;
      if (!isReadable) this.contents.set(id, size === undefined ? 'missing' : 'oversized');
      return isReadable;
    });
  }

  private *splitIntoBatches(ids: readonly string[], maxBytes = BATCH_BYTES): Generator<string[]> {
    let batch: string[] = [];
    let batchBytes = 0;
    for (const id of ids) {
      const size = this.sizes.get(id) ?? 0;
      if (batch.length > 0 && batchBytes + size > maxBytes) {
        yield batch;
        [batch, batchBytes] = [[], 0];
      }
      batch.push(id);
      batchBytes += size;
    }
    if (batch.length > 0) yield batch;
  }

  /** Evicts the blobs that were read first, to stay within the limit. */
  private readEvictable(id: string, listReadAhead: () => readonly BlobRef[]): Content | undefined {
    if (!this.evictable.has(id)) return undefined;
    // The spool has its own read-ahead, and few of its blobs are decoded.
    const spooled = this.spool?.read(id);
    const absentIds = unique([id, ...(spooled ? [] : listReadAhead()).map((blob) => blob.id)]).filter(
      (other) => this.evictable.has(other) && !this.contents.has(other),
    );
    // A window that is smaller than one revision's files makes git read them many times, so only a large heap gets one.
    const isHeapLarge = this.hasEvicted && process.memoryUsage().heapTotal > LARGE_HEAP_BYTES;
    const maxBytes = this.maxResidentBytes / (isHeapLarge ? 4 : 1);
    const [batch = []] = this.splitIntoBatches(absentIds, Math.min(BATCH_BYTES, maxBytes / 3));
    for (const batchId of batch) this.residentBytes += this.sizes.get(batchId) ?? 0;
    for (const residentId of this.residentIds) {
      if (this.residentBytes <= maxBytes) break;
      this.evict(residentId);
    }
    if (spooled) this.contents.set(id, decodeSource('', spooled));
    else this.storeBatch(batch, this.git.catFileSync(READ_ARGS, formatIds(batch)));
    for (const batchId of batch) this.residentIds.add(batchId);
    return this.contents.get(id);
  }

  /** Passing missing blobs to `cat-file` would make git fetch them with one request each. */
  private async ensureAvailable(ids: readonly string[]): Promise<readonly string[]> {
    if (!this.remote.isPartial) return ids;
    const missing = new Set(ids);
    const local = await this.git.readLines([
      'cat-file',
      '--batch-all-objects',
      '--unordered',
      '--batch-check=%(objectname)',
    ]);
    for (const id of local) missing.delete(id);
    if (missing.size === 0 || (await this.remote.fetchBlobs([...missing]))) return ids;
    return ids.filter((id) => !missing.has(id));
  }

  private async loadSizes(allIds: readonly string[]): Promise<void> {
    const ids = unique(allIds).filter((id) => !this.sizes.has(id));
    if (ids.length === 0) return;
    const lines = await this.git.readLines(['cat-file', '--buffer', '--batch-check'], { input: formatIds(ids) });
    const found = lines.map((line) => line.split(' ')).filter(([, type]) => type === 'blob');
    for (const [id = '', , size] of found) this.sizes.set(id, Number(size));
  }

  private storeBatch(ids: readonly string[], output: Buffer): void {
    for (const [id, bytes] of splitOutput(ids, output)) this.contents.set(id, decodeSource('', bytes));
  }
}

/** Returns the content of each blob in the output of `cat-file` with `READ_ARGS`. */
function splitOutput(ids: readonly string[], output: Buffer): Map<string, Buffer> {
  const contents = new Map<string, Buffer>();
  let offset = 0;
  for (const id of ids) {
    const start = output.indexOf(0x0a, offset) + 1;
    const end = start + Number(output.toString('latin1', offset, start));
    if (!(start > 0 && end < output.length)) throw new Error(`git cut short the content of blob ${id}`);
    contents.set(id, output.subarray(start, end));
    offset = end + 1;
  }
  return contents;
}
