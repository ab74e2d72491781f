import { getOrCreate } from '../../model/collections.js';
import { createDigester } from '../../text/graph-digest.js';
import { computeSha256 } from '../../text/hash.js';
import type { JsonValue } from '../../text/json.js';
import { type AttributeFilter, CanonicalWriter, type TypeUse } from './canonical.js';
import { getBranchName, isNamed, type Type } from './model.js';
import type { Definition, Outline } from './outline.js';
import type { TopLevelType } from './syntax.js';

interface TypeBuilder {
  buildType(json: JsonValue | undefined, namespace: string, outline: Outline): Type;
}

/** The content of a definition, excluding the types that it references. */
interface LocalContent {
  readonly hash: string;
  readonly uses: readonly TypeUse[];
}

/** Shared by all revisions that have the same version of a file. */
const localContentCaches = new Map<AttributeFilter, WeakMap<Definition, LocalContent>>();

/** The digests of one revision's types. Each covers a named type and its nested types, and is computed once. */
export class Digests {
  private readonly builder: TypeBuilder;
  private readonly attributeFilter: AttributeFilter;
  private readonly contents: WeakMap<Definition, LocalContent>;

  constructor(builder: TypeBuilder, attributeFilter: AttributeFilter) {
    this.builder = builder;
    this.attributeFilter = attributeFilter;
    this.contents = getOrCreate(localContentCaches, attributeFilter, () => new WeakMap());
  }

  /** Accepts a named type or an unresolved name. */
  readonly getDigest = createDigester<Type>({
    getLabel: (type) => (isNamed(type) ? this.getLocalContent(type.definition).hash : `?${getBranchName(type)}`),
    getChildren: (type) =>
      isNamed(type) ? this.resolve(this.getLocalContent(type.definition), type.definition.outline) : [],
  });

  getSchemaDigest({ json, namespace }: TopLevelType, outline: Outline): string {
    const writer = new CanonicalWriter(outline, this.attributeFilter);
    return writer.writeType(json, namespace) + this.resolve(writer, outline).map(this.getDigest).join();
  }

  private getLocalContent(definition: Definition): LocalContent {
    return getOrCreate(this.contents, definition, () => {
      const writer = new CanonicalWriter(definition.outline, this.attributeFilter);
      return { hash: computeSha256(writer.writeDefinition(definition), 'base64url'), uses: writer.uses };
    });
  }

  private resolve({ uses }: Pick<LocalContent, 'uses'>, outline: Outline): Type[] {
    return uses.map(({ json, namespace }) => this.builder.buildType(json, namespace, outline));
  }
}
