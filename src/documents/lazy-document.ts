import { isUtf8 } from 'node:buffer';
import { getOrCreate, unique } from '../model/collections.js';
import { createSourceFile, type SourceFile } from '../model/source.js';
import { createDataDocument, type JsonObject, stringifyJson } from '../text/json.js';
import { createOutline, type Fragment, fromUtf8Bytes, Outline, parseOutline } from '../text/outline.js';
import { createJsonSyntax } from '../text/outline-json.js';
import { createYamlSyntax } from '../text/outline-yaml.js';
import { cacheDataFile } from './data-files.js';

/** A fragment cannot be parsed by itself, because it is invalid or has an alias. */
export class FragmentError extends Error {}

export interface LazyDocument {
  /** `readDataFileCached` gives its value, whose members may throw a `FragmentError`. It has no text or positions. */
  readonly source: SourceFile;
  /** Parses every fragment, and throws a `FragmentError` if one fails. */
  validate(): void;
  /** After a `FragmentError`: a small file with the first fragment that has a syntax error, if one has. */
  findInvalidFragment(): SourceFile | undefined;
  readonly outline: Outline;
  /** Whether `other` has the same value for all that was read from `source` so far. */
  isReadAlike(other: LazyDocument): boolean;
}

/** Reads successive versions of a JSON or YAML file, and parses only the fragments that are used and that are new. */
export class LazyDocumentReader {
  private readonly path: string;
  private readonly minLength: number | undefined;
  private previous: Outline | undefined;

  /** An object that is longer than `minLength` is split into fragments. */
  constructor(path: string, minLength?: number) {
    this.path = path;
    this.minLength = minLength;
  }

  /** Returns undefined unless `bytes` is an object in UTF-8 that can be split. */
  read(bytes: Buffer): LazyDocument | undefined {
    if (!isUtf8(bytes)) return undefined;
    const text = fromUtf8Bytes(bytes);
    const isJson = /\.json$/i.test(this.path);
    const outline = createOutline(
      text.text,
      (isJson ? createJsonSyntax : createYamlSyntax)(text),
      this.previous,
      this.minLength,
    );
    if (!outline) return undefined;
    this.previous = outline;
    const root = new LazyObject(outline);
    return {
      source: createDataSource(this.path, root.proxy, ''),
      outline,
      findInvalidFragment: () => {
        const invalidText = findInvalidText(outline, 0);
        return invalidText === undefined
          ? undefined
          : createSourceFile(this.path, formatScalarMembers(outline) + invalidText);
      },
      isReadAlike: (other) => root.isReadAlike(other.outline),
      validate() {
        if (!parseOutline(outline)) throw new FragmentError();
      },
    };
  }
}

/** Returns the first invalid fragment, under the keys of the objects that contain it. */
function findInvalidText({ members }: Outline, depth: number): string | undefined {
  for (const member of members) {
    if (!(member instanceof Outline)) {
      if (!member.parse() && member.invalidText !== undefined) return member.invalidText;
      continue;
    }
    const text = findInvalidText(member, depth + 1);
    if (text !== undefined) return `${' '.repeat(depth)}${JSON.stringify(member.key)}:\n${text}`;
  }
  return undefined;
}

/** Members such as `openapi` identify the kind of a document. */
function formatScalarMembers({ members }: Outline): string {
  const isScalar = (member: Fragment | Outline): member is Fragment =>
    !(member instanceof Outline) && /^(string|number)$/.test(typeof member.parse()?.value);
  return members
    .filter(isScalar)
    .map(({ text }) => `${text.trimEnd()}\n`)
    .join('');
}

/** Returns a file whose value is known, so that `text` need not be parsed. JSON is valid in a YAML file too. */
export function createDataSource(path: string, value: JsonObject, text = stringifyJson(value)): SourceFile {
  const source = createSourceFile(path, text);
  const document = createDataDocument(source, value, () => ({ start: 0, end: 0 }));
  cacheDataFile(source, { documents: [document] });
  return source;
}

/** An object whose members are parsed on access, and which records what was accessed. */
class LazyObject {
  readonly proxy: JsonObject;
  private readonly outline: Outline;
  /** Each key that was accessed, even if it is absent. */
  private readonly accessed = new Map<string, Fragment | LazyObject | undefined>();
  private isListed = false;

  constructor(outline: Outline) {
    this.outline = outline;
    const hasMember = (key: string | symbol): boolean =>
      typeof key === 'string' && (this.isListed ? outline.findIndex(key) >= 0 : this.getMember(key) !== undefined);
    this.proxy = new Proxy<JsonObject>(
      {},
      {
        get: (_, key) => {
          const member = typeof key === 'string' ? this.getMember(key) : undefined;
          if (member instanceof LazyObject) return member.proxy;
          const parsed = member?.parse();
          if (member && !parsed) throw new FragmentError();
          return parsed?.value;
        },
        has: (_, key) => hasMember(key),
        ownKeys: () => {
          this.isListed = true;
          return unique(outline.members.map(({ key }) => key));
        },
        getOwnPropertyDescriptor: (_, key) => (hasMember(key) ? { enumerable: true, configurable: true } : undefined),
      },
    );
  }

  private getMember(key: string): Fragment | LazyObject | undefined {
    return getOrCreate(this.accessed, key, () => {
      const member = this.outline.findMember(key);
      return member instanceof Outline ? new LazyObject(member) : member;
    });
  }

  isReadAlike(other: Outline): boolean {
    if (this.isListed && !this.outline.hasSameKeys(other)) return false;
    for (const [key, member] of this.accessed) {
      const otherMember = other.findMember(key);
      const isAlike =
        member instanceof LazyObject
          ? otherMember instanceof Outline && member.isReadAlike(otherMember)
          : member === otherMember;
      if (!isAlike) return false;
    }
    return true;
  }
}
