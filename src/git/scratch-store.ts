import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createWriteError } from '../model/errors.js';
import type { Clone } from './clone.js';
import { createTemporaryDirectory, removeTemporaryDirectory } from './temporary-directory.js';

/**
 * A temporary bare repository that uses the clone's objects as alternates and receives all fetches. It must be a full
 * repository, because a fetch also writes the config and the list of shallow commits.
 */
export class ScratchStore {
  private readonly clone: Clone;
  private readonly parent: string;
  private directory: string | undefined;
  private isRemoved = false;

  constructor(clone: Clone, parent = tmpdir()) {
    this.clone = clone;
    this.parent = parent;
  }

  /** The environment in which git fetches into the store. */
  getFetchEnv(): Record<string, string> {
    const directory = this.create();
    return { GIT_DIR: directory, GIT_OBJECT_DIRECTORY: join(directory, 'objects') };
  }

  /** The environment in which git, run in the clone, can also read the fetched objects. */
  getReadEnv(): Record<string, string> {
    // In a partial clone, any command may fetch lazily. A full clone needs no store until an object is missing.
    if (this.directory === undefined && this.clone.config.promisors.length === 0) return {};
    const directory = this.create();
    return { GIT_OBJECT_DIRECTORY: join(directory, 'objects'), GIT_SHALLOW_FILE: join(directory, 'shallow') };
  }

  /** Whether some commits lack their parents, in the clone and the store together. */
  get isShallow(): boolean {
    return this.directory === undefined
      ? this.clone.shallowFile !== undefined
      : existsSync(join(this.directory, 'shallow'));
  }

  /** Rejects new commands immediately and waits for `running`, which could still write to the store. */
  async remove(running: Promise<unknown>): Promise<void> {
    this.isRemoved = true;
    await running;
    if (this.directory !== undefined) removeTemporaryDirectory(this.directory);
  }

  private create(): string {
    if (this.isRemoved) throw new Error('git objects were requested after the run had ended');
    if (this.directory !== undefined) return this.directory;
    let directory: string | undefined;
    try {
      directory = createTemporaryDirectory(this.parent);
      this.initialise(directory);
    } catch (error) {
      if (directory !== undefined) removeTemporaryDirectory(directory);
      throw createWriteError(
        `This clone is incomplete, and no temporary directory could be made for what it lacks`,
        error,
        'Set TMPDIR to a directory that can be written, or use a full clone.',
      );
    }
    this.directory = directory;
    return directory;
  }

  /** `git init` would spawn a process and copy the user's templates. */
  private initialise(directory: string): void {
    const { objects, objectFormat, shallowFile } = this.clone;
    for (const path of ['refs', 'objects/info', 'objects/pack']) mkdirSync(join(directory, path), { recursive: true });
    const files = {
      HEAD: 'ref: refs/heads/none\n',
      config: `[core]\nrepositoryformatversion = 1\nbare = true\n[extensions]\nobjectformat = ${objectFormat}\n`,
      'objects/info/alternates': `${objects}\n`,
      ...(shallowFile && { shallow: readFileSync(shallowFile, 'utf8') }),
    };
    for (const [path, text] of Object.entries(files)) writeFileSync(join(directory, path), text);
  }
}
