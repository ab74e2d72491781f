import type { Direction } from '../../../model/mode.js';
import type { JsonValue } from '../../../text/json.js';
import type { SchemaNode } from '../read/node.js';
import type { ViewPair } from './view.js';

/** Why the reader rejects a value. `node` and `keyword` belong to the reader. */
export type Cause =
  | { readonly kind: 'type' | 'reference' | 'other' }
  | { readonly kind: 'required' | 'property'; readonly name: string; readonly node: SchemaNode }
  | { readonly kind: 'symbol'; readonly symbol: JsonValue; readonly node: SchemaNode }
  | { readonly kind: 'overlap'; readonly node: SchemaNode }
  /** The writer's alternative, which the reader lacks. */
  | { readonly kind: 'alternative'; readonly branch: SchemaNode }
  | { readonly kind: 'keyword'; readonly keyword: string; readonly node: SchemaNode; readonly name?: string };

/** The object or array that contains a value. Following `outer` leads to the root record. */
export interface ParentValue {
  readonly container: JsonValue;
  readonly key: string | number;
  /** Either version declares the property by this name. Otherwise it is any item, or any key of a map. */
  readonly isNamed: boolean;
  /** The reader's alternatives and conditional subschemas that the container was compared with. */
  readonly readerBranches: readonly SchemaNode[];
  readonly outer: ParentValue | undefined;
}

/** A value that the writer may send and the reader rejects. */
export interface Mismatch extends ViewPair {
  readonly direction: Direction;
  /** The new version's schema at which the comparison started. */
  readonly newRoot: SchemaNode;
  readonly cause: Cause;
  readonly value: JsonValue;
  readonly parent: ParentValue | undefined;
  /** Set when the solver could neither prove nor rule out the mismatch, and says why. */
  readonly uncertainty: string | undefined;
  /** Whether it is nested in a `then` or an `else`. */
  readonly conditional: boolean;
}
