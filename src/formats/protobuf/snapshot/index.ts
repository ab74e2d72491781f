import type { SourceFile, SourceLocation } from '../../../model/source.js';
import type { SchemaDetacher, Service } from '../../format.js';
import { type ImportClosure, listNoPaths } from '../link/closure.js';
import type { Module, NamedType } from '../link/model.js';
import type { GrpcService } from '../link/services.js';
import { createProtoSchema, NO_ALIASES, type ProtoSchema, type SchemaSnapshot } from '../schema.js';
import { SnapshotStore } from './store.js';
import { type ModuleScope, VisibilityIndex, type VisibilityPredicate } from './visibility.js';

// A linked file takes some twenty times the size of its text, and is linked again whenever one of its imports changes.
// So a long history retains snapshots of the declarations instead, which are parsed again when they are compared.

/** Serves as the old version of a comparison from its snapshot. For any other use, it links the file again. */
class DetachedSchema implements ProtoSchema, SchemaSnapshot {
  readonly format = 'protobuf';
  readonly aliases = NO_ALIASES;
  readonly isNameInDigest = true;
  readonly name: string;
  private readonly digest: string;
  private readonly storedRoot: NamedType | (() => GrpcService);
  private readonly scope: ModuleScope;
  private readonly visibility: VisibilityIndex;
  private readonly reload: () => ProtoSchema;

  constructor(
    schema: ProtoSchema,
    storedRoot: NamedType | (() => GrpcService),
    visibility: VisibilityIndex,
    reload: () => ProtoSchema,
  ) {
    this.name = schema.name;
    this.digest = schema.getDigest();
    this.storedRoot = storedRoot;
    this.scope = visibility.getScope(schema.module);
    this.visibility = visibility;
    this.reload = reload;
  }

  get snapshot(): SchemaSnapshot {
    return this;
  }

  restoreRoot(): NamedType | GrpcService {
    return typeof this.storedRoot === 'function' ? this.storedRoot() : this.storedRoot;
  }

  createVisibilityPredicate(): VisibilityPredicate {
    return this.visibility.createPredicate(this.scope);
  }

  getDigest(): string {
    return this.digest;
  }

  /** The engine reads the path of every version, and the text of very few. */
  get location(): SourceLocation {
    const { reload, scope } = this;
    const source: SourceFile = {
      path: scope.path,
      get text() {
        return reload().location.source.text;
      },
      get encoding() {
        return reload().location.source.encoding;
      },
    };
    return { source, getSpan: () => reload().location.getSpan() };
  }

  get root(): ProtoSchema['root'] {
    return this.reload().root;
  }

  get module(): Module {
    return this.reload().module;
  }

  get closure(): ImportClosure {
    return this.reload().closure;
  }

  get service(): Service | undefined {
    return typeof this.storedRoot === 'function' ? this.reload().service : undefined;
  }
}

export function createDetacher(): SchemaDetacher<ProtoSchema> {
  const store = new SnapshotStore();
  const visibility = new VisibilityIndex();
  return {
    detach(schema, reload) {
      const { root, closure } = schema;
      if (root.kind === 'package' || root.kind === 'extension')
        return createProtoSchema(root, { ...closure, listSearchedPaths: listNoPaths });
      const storedRoot = root.kind === 'service' ? store.storeService(root) : store.storeType(root);
      return new DetachedSchema(schema, storedRoot, visibility, reload);
    },
  };
}
