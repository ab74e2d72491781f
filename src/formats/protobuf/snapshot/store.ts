import { getOrCreate } from '../../../model/collections.js';
import { findStronglyConnectedComponents } from '../../../model/graphs.js';
import type { Span } from '../../../model/source.js';
import { copyString } from '../../../text/copy-string.js';
import { getFileContext, getLocalDigest, getTypeDigest } from '../digest.js';
import { getSourceText } from '../edits.js';
import { isBundledModule } from '../link/built-ins.js';
import {
  isNamed,
  listContainedTypes,
  type Module,
  type NamedType,
  type TypeOutline,
  type UnknownType,
  type ValueType,
} from '../link/model.js';
import { getOutline } from '../link/outline.js';
import { type GrpcService, getServices, MESSAGE_ROLES, type Method } from '../link/services.js';
import type { NumberRange } from '../syntax/tree.js';
import { createHeader, DeclarationSnapshot, shareItems } from './declaration.js';
import { EnumSnapshot, MessageSnapshot, RestorationCache } from './types.js';

type Snapshot = MessageSnapshot | EnumSnapshot;

/** The last snapshots of one path. The history is read in order, so an unchanged declaration equals its last snapshot. */
interface FileSnapshots {
  header: { readonly context: string; readonly module: Module } | undefined;
  readonly declarations: Map<string, { readonly text: string; readonly snapshot: DeclarationSnapshot }>;
  readonly types: Map<string, Snapshot>;
}

/** Copies old types out of their modules. A declaration is stored once, however many versions and subjects contain it. */
export class SnapshotStore {
  private readonly restorationCache = new RestorationCache();
  private readonly snapshots = new WeakMap<NamedType, Snapshot>();
  private readonly filesByPath = new Map<string, FileSnapshots>();

  /** Returns a type that compares like `root`, and does not retain its file. */
  storeType(root: NamedType): NamedType {
    const isPending = (type: NamedType): boolean => !this.snapshots.has(type) && hasSeparableTypes(type.module);
    const listPendingChildren = (type: NamedType): NamedType[] => listContainedTypes(type).filter(isPending);
    for (const component of findStronglyConnectedComponents([root].filter(isPending), listPendingChildren))
      this.storeComponent(component);
    return this.snapshots.get(root) ?? root;
  }

  /** Returns a function that builds a service that compares like `service`. */
  storeService({ name, module, syntax, methods }: GrpcService): () => GrpcService {
    const types = [...methods.values()].flatMap((method) =>
      MESSAGE_ROLES.map((role) => method[role]).map((type) => (isNamed(type) ? this.storeType(type) : type)),
    );
    return bindServiceRestorer(this.storeDeclaration(module, name, syntax), types);
  }

  private getFile({ file }: Module): FileSnapshots {
    const createFile = (): FileSnapshots => ({ header: undefined, declarations: new Map(), types: new Map() });
    return getOrCreate(this.filesByPath, file.source.path, createFile);
  }

  private storeDeclaration(module: Module, name: string, span: Span): DeclarationSnapshot {
    const file = this.getFile(module);
    const context = getFileContext(module.tree);
    if (file.header?.context !== context) file.header = { context, module: createHeader(module) };
    const text = getSourceText(module, span);
    const last = file.declarations.get(name);
    if (last?.snapshot.header === file.header.module && last.text === text) return last.snapshot;
    const snapshot = new DeclarationSnapshot(file.header.module, text, last?.snapshot);
    file.declarations.set(name, { text: copyString(text), snapshot });
    return snapshot;
  }

  /** Mutually recursive types reuse their last snapshots only together. */
  private storeComponent(component: readonly NamedType[]): void {
    const entries = component.map((type) => {
      let topLevelType = type;
      while (topLevelType.parent) topLevelType = topLevelType.parent;
      const declaration = this.storeDeclaration(type.module, topLevelType.name, topLevelType.syntax);
      const last = this.getFile(type.module).types.get(type.name);
      if (last) this.snapshots.set(type, last);
      return { type, declaration, last };
    });
    if (
      entries.every(
        ({ type, declaration, last }) => last?.declaration === declaration && this.hasSameChildren(type, last),
      )
    )
      return;
    for (const { type, declaration, last } of entries) {
      const lastOutline = last && getOutline(last);
      const cache = {
        localDigest: getLocalDigest(type),
        digest: getTypeDigest(type),
        outline: last?.declaration === declaration ? lastOutline : shareOutline(getOutline(type), lastOutline),
      };
      const SnapshotClass = type.kind === 'message' ? MessageSnapshot : EnumSnapshot;
      const snapshot = new SnapshotClass(last?.name ?? type.name, cache, declaration, this.restorationCache);
      this.snapshots.set(type, snapshot);
      this.getFile(type.module).types.set(type.name, snapshot);
    }
    for (const type of component) {
      const snapshot = this.snapshots.get(type);
      if (type.kind !== 'message' || snapshot?.kind !== 'message') continue;
      snapshot.fieldTypes = type.fieldTypes.map((fieldType) => this.getStoredType(fieldType));
      if (type.nested.length > 0) snapshot.nested = type.nested.map((nestedType) => this.getStoredType(nestedType));
    }
  }

  private getStoredType<Type extends ValueType>(type: Type): Type | Snapshot {
    return (isNamed(type) && this.snapshots.get(type)) || type;
  }

  private hasSameChildren(type: NamedType, snapshot: Snapshot): boolean {
    if (type.kind === 'enum' || snapshot.kind === 'enum') return true;
    const isSame = (child: ValueType, stored: ValueType | undefined): boolean =>
      child.kind === 'unknown' ? stored?.kind === 'unknown' : this.getStoredType(child) === stored;
    return (
      type.fieldTypes.every((child, index) => isSame(child, snapshot.fieldTypes[index])) &&
      type.nested.every((child, index) => isSame(child, snapshot.nested[index]))
    );
  }
}

/**
 * False if an `extend` adds a field or a group to the file's own types, whose text then does not determine them.
 * A bundled module is the same at every revision.
 */
function hasSeparableTypes(module: Module): boolean {
  return (
    !isBundledModule(module) &&
    !module.extensions.some(
      ({ extendee, field }) => field.syntax.group || (isNamed(extendee) && extendee.module === module),
    )
  );
}

function shareOutline(outline: TypeOutline, last: TypeOutline | undefined): TypeOutline {
  const getRangeKey = ({ from, to }: NumberRange): string => `${from} ${to}`;
  return {
    members: shareItems(
      outline.members,
      last?.members ?? [],
      ({ number, identity, isMap }) => `${number} ${identity} ${isMap}`,
    ),
    reservedNumbers: shareItems(outline.reservedNumbers, last?.reservedNumbers ?? [], getRangeKey),
    extensionRanges: shareItems(outline.extensionRanges, last?.extensionRanges ?? [], getRangeKey),
  };
}

/** `types` has the request and the response of each method. A separate function, so that the closure retains no module. */
function bindServiceRestorer(
  declaration: DeclarationSnapshot,
  types: readonly (NamedType | UnknownType)[],
): () => GrpcService {
  return () => {
    const [template] = getServices(declaration.parse()) as [GrpcService];
    const methods = [...template.methods].map(([name, method], index): [string, Method] => {
      const [request = method.request, response = method.response] = types.slice(2 * index, 2 * index + 2);
      return [name, { ...method, request, response }];
    });
    return { ...template, methods: new Map(methods) };
  };
}
