import { getOrCreate } from '../../model/collections.js';
import { createDigester } from '../../text/graph-digest.js';
import type { CompareOptions, Difference } from '../format.js';
import type { JsonSchema } from '../json-schema/link.js';
import { listAllChildren, type SchemaNode } from '../json-schema/read/node.js';
import type { SchemaPair } from './compare-operations.js';
import { compareSchemas } from './compare-schemas.js';
import type { OpenApi } from './operations.js';

/** A schema's own digest omits the files and the names of its types, which a difference has. */
const getNameDigest = createDigester<SchemaNode>({
  getLabel: ({ file, position }) => `${file.source.path} ${position.path}`,
  getChildren: listAllChildren,
});

/** By the new version, and then by the compared versions of a component. */
const cache = new WeakMap<OpenApi, Map<string, readonly Difference[]>>();

const findNoExample = (): undefined => undefined;

/**
 * Like `compareSchemas`, for a component of `newApi`. Most components are the same in many earlier versions, and each
 * distinct one is compared once. The result retains no earlier version: its `createExample` only shows that there is
 * an example, and the caller must replace it.
 */
export function compareWithCache(
  newApi: OpenApi,
  pair: SchemaPair,
  previous: JsonSchema,
  options: CompareOptions,
): readonly Difference[] {
  const schemas = [pair.oldSchema, pair.newSchema, previous];
  const digests = schemas.flatMap((schema) => [schema.getDigest(), getNameDigest(schema.node)]);
  const compare = (): Difference[] =>
    compareSchemas(pair, previous, options).map((difference) =>
      difference.createExample ? { ...difference, createExample: findNoExample } : difference,
    );
  const key = JSON.stringify([pair.messageKind, options.jsonSchemaPolicy, ...digests]);
  return getOrCreate(
    getOrCreate(cache, newApi, () => new Map()),
    key,
    compare,
  );
}
