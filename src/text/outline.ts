import { LIMITS } from '../model/limits.js';
import type { Span } from '../model/source.js';
import { copyString } from './copy-string.js';
import type { JsonObject, JsonValue } from './json.js';

// An outline splits the large objects of a JSON or YAML text into their members without parsing them. A member is parsed
// when it is needed, and one whose text another version of the file has too is neither scanned nor parsed again.

/** A member that is parsed as a whole. */
export interface Fragment {
  readonly key: string;
  /** Includes the key. */
  readonly text: string;
  /** Undefined if `text` cannot be parsed by itself. */
  parse(): ParsedFragment | undefined;
  /** After `parse`: the decoded text, if it has a syntax error that any file with this fragment has too. */
  invalidText?: string;
}

export interface ParsedFragment {
  readonly value: JsonValue;
  /** How many values count towards a limit of the syntax. */
  readonly valueCount: number;
  readonly mayRepeatKeys: boolean;
}

/** An object that is split into its members. */
export class Outline {
  readonly key: string;
  readonly members: (Fragment | Outline)[] = [];
  /** The offset of each member. */
  readonly offsets: number[] = [];
  /** The offset of its value. */
  readonly start: number;
  end = 0;
  private indexes: ReadonlyMap<string, number> | undefined;

  constructor(key: string, start: number) {
    this.key = key;
    this.start = start;
  }

  private getIndexes(): ReadonlyMap<string, number> {
    this.indexes ??= new Map(this.members.map(({ key }, index) => [key, index]));
    return this.indexes;
  }

  hasSameKeys({ members }: Outline): boolean {
    return (
      members.length === this.members.length && members.every(({ key }, index) => key === this.members[index]?.key)
    );
  }

  /** Call once all members are added. `oldOutline` is the same object in another version. */
  finish(end: number, oldOutline: Outline | undefined): this {
    this.end = end;
    if (oldOutline && this.hasSameKeys(oldOutline)) this.indexes = oldOutline.getIndexes();
    return this;
  }

  /** Of duplicate keys, the last one counts. */
  findIndex(key: string): number {
    return this.getIndexes().get(key) ?? -1;
  }

  findMember(key: string): Fragment | Outline | undefined {
    return this.members[this.findIndex(key)];
  }

  get hasDuplicateKeys(): boolean {
    return this.getIndexes().size < this.members.length;
  }
}

/** How to find the members of an object in one text. `indent` is the column of the object's keys. */
export interface OutlineSyntax {
  /** Returns the offset of the first member of the object at `offset`, or undefined if there is no such object. */
  openObject(offset: number, parentIndent: number): { offset: number; indent: number } | undefined;
  /** Reads the key of the member at `offset`. The span is that of the key, and `valueOffset` follows the colon. */
  readKey(offset: number, indent: number): (Span & { key: string; valueOffset: number }) | undefined;
  findMemberEnd(valueOffset: number, indent: number): number | undefined;
  /** After a member that ends at `offset`: the offset of the next member, or the end of the object. */
  findNext(offset: number, indent: number): { offset: number; isEnd: boolean } | undefined;
  createFragment(key: string, start: number, end: number): Fragment | undefined;
}

/** A shorter object is not split. */
export const MIN_OUTLINE_LENGTH = 32 * 1024;

/** Splitting deeper would scan the same text once for each level. */
const MAX_DEPTH = 3;

/** Returns undefined if the text is not an object in a layout that `syntax` can split. */
export function createOutline(
  text: string,
  syntax: OutlineSyntax,
  previous: Outline | undefined,
  minLength = MIN_OUTLINE_LENGTH,
): Outline | undefined {
  const splitObject = (
    key: string,
    start: number,
    parentIndent: number,
    depth: number,
    oldOutline: Outline | undefined,
  ): Outline | undefined => {
    const first = syntax.openObject(start, parentIndent);
    if (!first) return undefined;
    const { indent } = first;
    const outline = new Outline(key, start);
    /** Returns what follows `fragment`, if that is the member at `offset`. */
    const matchFragment = (fragment: Fragment | Outline | undefined, offset: number) => {
      if (!fragment || fragment instanceof Outline) return undefined;
      const end = offset + fragment.text.length;
      return text.slice(offset, end) === fragment.text ? syntax.findNext(end, indent) : undefined;
    };
    for (let { offset } = first, oldIndex = 0; ; oldIndex++) {
      let member = oldOutline?.members[oldIndex];
      let next = matchFragment(member, offset);
      if (!next) {
        const header = syntax.readKey(offset, indent);
        if (!header) return undefined;
        const foundIndex = oldOutline?.findIndex(header.key) ?? -1;
        oldIndex = foundIndex < 0 ? oldIndex - 1 : foundIndex;
        const oldMember = oldOutline?.members[foundIndex];
        next = matchFragment(oldMember, offset);
        member = oldMember;
        if (!next) {
          const splitMember = (oldChild?: Outline): Outline | undefined =>
            splitObject(header.key, header.valueOffset, indent, depth + 1, oldChild);
          let child = oldMember instanceof Outline ? splitMember(oldMember) : undefined;
          const end = child?.end ?? syntax.findMemberEnd(header.valueOffset, indent);
          if (end === undefined) return undefined;
          if (end - offset > minLength && depth < MAX_DEPTH) child ??= splitMember();
          member = child ?? syntax.createFragment(header.key, offset, end);
          next = syntax.findNext(end, indent);
        }
      }
      if (!member || !next) return undefined;
      outline.members.push(member);
      outline.offsets.push(offset);
      offset = next.offset;
      if (next.isEnd) return outline.finish(offset, oldOutline);
    }
  };
  const root = splitObject('', 0, -1, 1, previous);
  return root && !/[^ \t\r\n]/.test(text.slice(root.end)) ? root : undefined;
}

/** The large file that was read last. */
let lastRead: { path: string; outline: Outline } | undefined;

/**
 * Parses the text of the file at `path`, if it is large and can be split. If the previous call was for another version of
 * that file, the two share the values of their equal fragments.
 */
export function parseLargeText(
  path: string,
  text: string,
  syntax: OutlineSyntax,
): (ParsedFragment & { outline: Outline }) | undefined {
  if (text.length <= MIN_OUTLINE_LENGTH) return undefined;
  const outline = createOutline(text, syntax, lastRead?.path === path ? lastRead.outline : undefined);
  const parsed = outline && parseOutline(outline);
  if (!outline || !parsed || parsed.valueCount > LIMITS.yamlValues) return undefined;
  lastRead = { path, outline };
  return { ...parsed, outline };
}

/** Returns undefined if a fragment cannot be parsed by itself. */
export function parseOutline(node: Fragment | Outline): ParsedFragment | undefined {
  if (!(node instanceof Outline)) return node.parse();
  if (node.findIndex('__proto__') >= 0) return undefined;
  const value: JsonObject = {};
  let valueCount = 2;
  let mayRepeatKeys = node.hasDuplicateKeys;
  for (const member of node.members) {
    const parsed = parseOutline(member);
    // Fragments are parsed one by one, so aliases could otherwise multiply the limit by their number.
    if (!parsed || valueCount > LIMITS.yamlValues) return undefined;
    value[member.key] = parsed.value;
    valueCount += parsed.valueCount;
    mayRepeatKeys ||= parsed.mayRepeatKeys;
  }
  return { value, valueCount, mayRepeatKeys };
}

/** Where an outline gets its text. */
export interface OutlineText {
  readonly text: string;
  /** Returns a copy of a part of `text`, so that a fragment that later versions share does not retain all of it. */
  slice(start: number, end: number): string;
  /** Converts a part of `text` to Unicode. */
  decode(part: string): string;
}

export function fromUnicodeText(text: string): OutlineText {
  return { text, slice: (start, end) => copyString(text.slice(start, end)), decode: (part) => part };
}

const decodeUtf8 = (part: string): string => (/[\x80-\xff]/.test(part) ? Buffer.from(part, 'latin1').toString() : part);

/** Only the fragments that are parsed are decoded. */
export function fromUtf8Bytes(bytes: Buffer): OutlineText {
  return {
    text: bytes.toString('latin1'),
    slice: (start, end) => bytes.toString('latin1', start, end),
    decode: decodeUtf8,
  };
}
