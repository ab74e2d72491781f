import { getOrCreate } from '../../../model/collections.js';
import { foldReachable } from '../../../model/graphs.js';
import type { JsonObject } from '../../../text/json.js';
import type { SharedWorkspaces, Workspace } from '../../format.js';
import type { Draft } from './drafts.js';
import type { SchemaFile } from './file.js';
import { createLocator, type Locator } from './locate.js';
import type { SchemaNode } from './node.js';

/** The files that one file refers to. */
interface Imports {
  readonly files: Set<SchemaFile>;
  /** By the name in the `$ref`. */
  readonly byName: Map<string, SchemaFile>;
  readonly byUri: Map<string, SchemaFile>;
}

/** What the graphs of one revision share, so that a file is located and read once however many refer to it. */
export class FileLinks {
  private readonly locate: Locator;
  private readonly imports = new Map<SchemaFile, Imports>();
  private readonly nodes = new Map<string, Map<JsonObject, SchemaNode>>();

  constructor(locate: Locator) {
    this.locate = locate;
  }

  resolveImports(file: SchemaFile): Imports {
    return getOrCreate(this.imports, file, () => {
      const imports: Imports = { files: new Set(), byName: new Map(), byUri: new Map() };
      for (const address of file.addresses) {
        // Tools that resolve references as paths take `./#/definitions/a` for the file itself.
        const found = this.locate(file, address) ?? (/^\.\/?$/.test(address.reference) ? file : undefined);
        if (!found) continue;
        imports.files.add(found);
        imports.byName.set(address.reference, found);
        imports.byUri.set(address.uri, found);
      }
      return imports;
    });
  }

  /**
   * Locates the transitive imports of a file, and returns the latest draft inferred for those without `$schema`, so
   * that extracting a subschema to a separate file does not change the draft.
   */
  readonly locateAll = foldReachable<SchemaFile, Draft | undefined>(
    (file) => [...this.resolveImports(file).files],
    ({ root, inferredDraft }) => (root.draft === undefined ? inferredDraft : undefined),
    (first, second) => ((first ?? 0) >= (second ?? 0) ? first : second),
  );

  /** The subschemas that were read so far for the graphs of one draft. */
  getNodeCache(draft: Draft, hasExplicitDraft: boolean): Map<JsonObject, SchemaNode> {
    return getOrCreate(this.nodes, `${draft} ${hasExplicitDraft}`, () => new Map());
  }
}

const sharedLinks = new WeakMap<SharedWorkspaces, FileLinks>();

export function getFileLinks(workspace: Workspace<SchemaFile>): FileLinks {
  const shared = workspace.getSharedWorkspaces?.();
  if (!shared) return new FileLinks(createLocator(workspace));
  const locate: Locator = (from, address) => createLocator(shared.getWorkspace(from.source))(from, address);
  return getOrCreate(sharedLinks, shared, () => new FileLinks(locate));
}
