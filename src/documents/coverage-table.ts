import type { RawChange } from '../model/schema-change.js';
import type { JsonValue } from '../text/json.js';
import type { Cursor } from './cursor.js';

/**
 * How an edit of a value is accounted for.
 * - `judged`: a rule judges it. It is listed.
 * - `harmless`: it cannot break a consumer. It is listed.
 * - `documentation`: it is counted.
 * - `unchecked`: it is listed, and gets the warning `change-unchecked`.
 * - `delegated`: other code lists it, as the engine does for the types of a schema.
 * - `ignored`: it is not a part of the contract.
 */
export type Verdict = 'judged' | 'harmless' | 'documentation' | 'unchecked' | 'delegated' | 'ignored';

export type ChangeName = Pick<RawChange, 'subject' | 'path'>;

/** A function receives both versions of the value with their `$ref`s resolved. Either may be absent. */
export type Coverage = Verdict | CoverageTable | ((before: Cursor, after: Cursor) => Coverage);

/** Describes an object (`keys`), a map or a list (`items`), or a value that is compared as a whole (`verdict`). */
export interface CoverageTable {
  /** An object's members. Of the others, an extension (`x-…`) is `harmless` and the rest follow `items`. */
  readonly keys?: Readonly<Record<string, Coverage>>;
  /** Every member or list item that `keys` does not name. Default: `unchecked`. */
  readonly items?: Coverage;
  /** Pairs the members across versions, and names them in the path. Default: the key, or the index in a list. */
  identify?(item: Cursor, key: string): string | undefined;
  readonly verdict?: Verdict;
  /** With `verdict`: maps equivalent values to one, such as an absent value to its default. */
  normalize?(value: Cursor): JsonValue | undefined;
  /** The verdict on adding the whole value, as one change. Default: each of its members is an addition. */
  readonly added?: Verdict;
  /** The verdict on removing the whole value, as one change. Default: each of its members is a removal. */
  readonly removed?: Verdict;
  /** Default: `attribute`. */
  readonly element?: string;
  /** Names the value, at head if it exists there. Default: the subject of `parent`, and its path followed by `.key`. */
  getName?(value: Cursor, key: string, parent: ChangeName): ChangeName;
  /** The `before` or `after` text of a value that is added or removed as a whole. */
  describe?(value: Cursor): string | undefined;
}

/** Gives each of `keys` the same coverage, for use in `CoverageTable.keys`. */
export function coverKeys(coverage: Coverage, ...keys: string[]): Record<string, Coverage> {
  return Object.fromEntries(keys.map((key) => [key, coverage]));
}
