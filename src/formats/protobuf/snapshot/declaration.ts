import { areListsEqual } from '../../../model/collections.js';
import { createSourceFile, type SourceFile } from '../../../model/source.js';
import { copyString } from '../../../text/copy-string.js';
import type { Module } from '../link/model.js';
import { buildModule } from '../link/module.js';
import { parseProto } from '../syntax/parser.js';
import type { FileSyntax } from '../syntax/tree.js';

/** Returns `items` with each one replaced by the item of `previous` that has the same key, so that versions share memory. */
export function shareItems<Item>(
  items: readonly Item[],
  previous: readonly Item[],
  getKey: (item: Item) => string,
  copyItem: (item: Item) => Item = (item) => item,
): readonly Item[] {
  const previousByKey = new Map(previous.map((item) => [getKey(item), item]));
  const shared = items.map((item) => previousByKey.get(getKey(item)) ?? copyItem(item));
  return areListsEqual(shared, previous) ? previous : shared;
}

function buildSnapshotModule(source: SourceFile, tree: FileSyntax): Module {
  const module = buildModule({ source, defines: [], needs: [], imports: [], getSyntax: () => ({ tree }) }, []);
  module.isSnapshot = true;
  return module;
}

/** Creates a module with the path, dialect, package and options of `module`, and without its text or declarations. */
export function createHeader({ file, tree }: Module): Module {
  const source: SourceFile = {
    path: file.source.path,
    encoding: file.source.encoding,
    get text(): string {
      throw new Error(`the header of a snapshot of ${this.path} has no text`);
    },
  };
  const options = structuredClone(tree.options);
  return buildSnapshotModule(source, { ...tree, options, imports: [], types: [], services: [], extends: [] });
}

let declarationCount = 0;

/** The text of one top-level message, enum or service. */
export class DeclarationSnapshot {
  /** Stands for the text in a cache key. */
  readonly id = declarationCount++;
  readonly header: Module;
  /** The text, split after each statement that ends a line. */
  private readonly segments: readonly string[];

  constructor(header: Module, text: string, previous: DeclarationSnapshot | undefined) {
    this.header = header;
    this.segments = shareItems(text.split(/(?<=;\r?\n)/), previous?.segments ?? [], String, copyString);
  }

  /** Builds a module that has only this declaration, so the names of all other types are unresolved in it. */
  parse(): Module {
    const source = createSourceFile(this.header.file.source.path, this.segments.join(''));
    const { types, services } = parseProto(source).tree;
    return buildSnapshotModule(source, { ...this.header.tree, types, services });
  }
}
