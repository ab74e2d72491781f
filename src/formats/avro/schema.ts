import { lazy } from '../../model/collections.js';
import { NO_DETAILS } from '../../model/element-details.js';
import type { Schema } from '../format.js';
import type { Builder } from './builder.js';
import { listTypeExpressionAttributes } from './details.js';
import { getTypeSignature } from './logical-types.js';
import { collectNamedTypes, getTypeLocation, isNamed, listFieldSubtypes, listSubtypes, type Type } from './model.js';
import { deriveNameFromPath } from './names.js';
import type { Outline } from './outline.js';
import type { Protocol } from './protocol/model.js';
import type { TopLevelType } from './syntax.js';
import { getTypeLayout } from './wire-layout.js';

export interface AvroSchema extends Schema {
  readonly root: Type;
  /** The outline of the schema's file. */
  readonly outline: Outline;
  readonly builder: Builder;
  /** Set for the contract that represents a protocol's messages. */
  readonly protocol?: Protocol;
  getStructuralDigest(): string;
  /** The full names of all types that it contains, resolved or not. */
  getTypeNames(): ReadonlySet<string>;
}

export function createAvroSchema(topLevelType: TopLevelType, outline: Outline, builder: Builder): AvroSchema {
  const { json, namespace, location } = topLevelType;
  const root = builder.buildType(json, namespace, outline);
  return {
    format: 'avro',
    name: isNamed(root) ? root.name : deriveNameFromPath(location.source.path),
    aliases: isNamed(root) ? root.aliases : [],
    location: isNamed(root) && root.definition.outline === outline ? getTypeLocation(root) : location,
    encoding: outline.syntax.encoding,
    getWireLayout: () => getTypeLayout(root),
    getRootDeclaration: () => ({
      signature: getTypeSignature(root),
      getDetails: () => ({ ...NO_DETAILS, attributes: listTypeExpressionAttributes(json, outline) }),
    }),
    root,
    outline,
    builder,
    getDigest: lazy(() => builder.digests.getSchemaDigest(topLevelType, outline)),
    getStructuralDigest: () => builder.structuralDigests().getSchemaDigest(topLevelType, outline),
    getTypeNames: lazy(() => {
      const subtypes = [...listSubtypes(root), ...[...collectNamedTypes(root)].flatMap(listFieldSubtypes)];
      return new Set(subtypes.flatMap((subtype) => ('name' in subtype ? subtype.name : [])));
    }),
  };
}
