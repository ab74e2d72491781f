import type { Catalog } from '../catalog/catalog.js';
import type { FileIndex } from '../catalog/file-index.js';
import type { LoadedConfig } from '../config/config.js';
import type { Repository } from '../git/repository.js';

// What registry code needs to know of the change that is checked.

export interface ChangedRevisions {
  readonly base: Catalog<FileIndex>;
  readonly head: Catalog<FileIndex>;
  readonly changed: ReadonlySet<string>;
  readonly config: LoadedConfig;
  readonly baseConfig: LoadedConfig;
  readonly inScope: (path: string) => boolean;
  readonly isRequested: (path: string) => boolean;
}

export interface GitBase {
  readonly repository: Repository;
  /** Undefined before the repository's first commit. */
  readonly base: string | undefined;
  /** The files that a build writes, which no commit has. */
  readonly overlay?: { readonly paths: ReadonlySet<string> };
}
