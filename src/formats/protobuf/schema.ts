import { lazy } from '../../model/collections.js';
import type { TypeId } from '../../model/type-graph.js';
import type { Schema } from '../format.js';
import { getServiceSchemaName } from '../services.js';
import { AUXILIARY_SUBJECT } from '../subject.js';
import { computeExtensionDigest, computeServiceDigest, getTypeDigest } from './digest.js';
import type { ImportClosure } from './link/closure.js';
import {
  createModuleLocation,
  type Extension,
  getPackageLocation,
  getTypeLocation,
  isNamed,
  type Module,
  type NamedType,
} from './link/model.js';
import type { GrpcService } from './link/services.js';

export interface ProtoSchema extends Schema {
  readonly module: Module;
  readonly closure: ImportClosure;
  /** `package` represents a file without types, so that a change of its package is still reported. */
  readonly root: NamedType | Extension | GrpcService | { readonly kind: 'package' };
  /** Set for a version whose file was released. Reading `module`, `closure` or `root` then links the file again. */
  readonly snapshot?: SchemaSnapshot;
}

/** What a comparison needs of its old version. */
export interface SchemaSnapshot {
  restoreRoot(): NamedType | GrpcService;
  /** The predicate tells whether the file at `path` defined or imported the type with the full name `name`. */
  createVisibilityPredicate(): (path: string, name: string) => boolean;
}

/** The root of an old or intermediate version in a comparison. */
export function getOldRoot(schema: ProtoSchema): ProtoSchema['root'] {
  return schema.snapshot?.restoreRoot() ?? schema.root;
}

export const NO_ALIASES: readonly string[] = [];

/** `root` is declared in the closure's own file. */
export function createProtoSchema(root: ProtoSchema['root'], closure: ImportClosure): ProtoSchema {
  const module = closure.root;
  const { name, location, getDigest, service, subject } = describeRoot(root, module);
  return {
    format: 'protobuf',
    aliases: NO_ALIASES,
    isNameInDigest: true,
    root,
    module,
    closure,
    name,
    location,
    getDigest,
    service,
    subject,
  };
}

function describeRoot(
  root: ProtoSchema['root'],
  module: Module,
): Pick<Schema, 'name' | 'location' | 'getDigest' | 'service' | 'subject'> {
  switch (root.kind) {
    case 'package':
      return {
        subject: AUXILIARY_SUBJECT,
        name: 'package',
        location: getPackageLocation(module),
        getDigest: () => `package ${module.package}`,
      };
    case 'extension':
      return {
        subject: AUXILIARY_SUBJECT,
        name: root.name,
        location: createModuleLocation(module, root.field.syntax.name),
        getDigest: lazy(() => computeExtensionDigest(root)),
      };
    case 'service':
      return {
        name: getServiceSchemaName(root.name),
        location: createModuleLocation(module, root.syntax.name),
        getDigest: lazy(() => computeServiceDigest(root)),
        service: { kind: 'Service', name: root.name, getTypesByMethod: () => mapTypesByMethod(root) },
      };
    default:
      return { name: root.name, location: getTypeLocation(root), getDigest: () => getTypeDigest(root) };
  }
}

function mapTypesByMethod({ methods }: GrpcService): Map<string, TypeId[]> {
  const getTypeId = (type: NamedType): TypeId => ({ name: type.name, file: type.module.file.source.path });
  return new Map(
    [...methods].map(([name, { request, response }]) => [name, [request, response].filter(isNamed).map(getTypeId)]),
  );
}

export function listTopLevelTypes(module: Module): NamedType[] {
  return [...module.types.values()].filter((type) => !type.parent);
}

export function isProtoSchema(schema: Schema): schema is ProtoSchema {
  return schema.format === 'protobuf';
}
