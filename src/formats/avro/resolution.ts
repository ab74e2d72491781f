import { getOrCreate, unique } from '../../model/collections.js';
import {
  type EnumType,
  type Field,
  getBranches,
  getBranchName,
  isCollection,
  isNamed,
  type Named,
  type RecordType,
  type Type,
} from './model.js';
import type { Name } from './names.js';

// Schema resolution as implemented by Java's SchemaCompatibility.

const PROMOTIONS = new Map<Type['kind'], readonly Type['kind'][]>([
  ['int', ['long', 'float', 'double']],
  ['long', ['float', 'double']],
  ['float', ['double']],
  ['string', ['bytes']],
  ['bytes', ['string']],
]);

/** Namespaces are ignored, and only the reader's aliases apply. */
export function matchesByName(reader: Named, writer: Named): boolean {
  return reader.shortName === writer.shortName || reader.aliases.includes(writer.name);
}

/** A union with more branches than this is indexed, or comparing two versions of it would be quadratic. */
const MAX_LINEAR_SCAN_BRANCHES = 16;

const indexes = new WeakMap<Type, Map<string, Type[]>>();

/** The reader's branches whose name or alias matches `writer`. The result may include others too. */
function findBranchesByName(reader: Type, writer: Name): readonly Type[] {
  const branches = getBranches(reader);
  if (branches.length <= MAX_LINEAR_SCAN_BRANCHES) return branches;
  const index = getOrCreate(indexes, reader, () => {
    const byName = new Map<string, Type[]>();
    for (const branch of branches) {
      const names = 'name' in branch ? [branch.shortName, ...(isNamed(branch) ? branch.aliases : [])] : [];
      for (const name of names) getOrCreate(byName, name, () => []).push(branch);
    }
    return byName;
  });
  return unique([writer.shortName, writer.name].flatMap((name) => index.get(name) ?? []));
}

/** The reader's branches that may accept `writer`, which is not a union, in the decoder's order of preference. */
export function findReaderCandidates(reader: Type, writer: Type): Type[] {
  if ('name' in writer) {
    const matches = findBranchesByName(reader, writer).filter((branch) => {
      if (isNamed(branch) && isNamed(writer)) return branch.kind === writer.kind && matchesByName(branch, writer);
      return 'name' in branch && branch.shortName === writer.shortName;
    });
    const isExact = (branch: Type): number => Number(getBranchName(branch) === writer.name);
    return matches.length > 1 ? matches.sort((a, b) => isExact(b) - isExact(a)) : matches;
  }
  const branches = getBranches(reader);
  const promotions = PROMOTIONS.get(writer.kind);
  const match =
    branches.find(({ kind }) => kind === writer.kind) ?? branches.find(({ kind }) => promotions?.includes(kind));
  return match ? [match] : [];
}

/** The writer's fields that resolve to the reader's `field`. More than one is an error. */
export function findWriterFields(field: Field, writer: RecordType): Field[] {
  const writerFields = writer.getFields();
  const direct = writerFields.get(field.name);
  const sources = direct ? [direct] : [];
  for (const alias of field.aliases) {
    const source = writerFields.get(alias);
    // An alias that both versions have is ignored, because a schema must be able to read itself.
    if (source && !sources.includes(source) && !direct?.aliases.includes(alias)) sources.push(source);
  }
  return sources;
}

export function findUnreadableSymbols(reader: EnumType, writer: EnumType): string[] {
  return reader.defaultSymbol === undefined ? [...writer.symbols].filter((symbol) => !reader.symbols.has(symbol)) : [];
}

interface ReadabilityCheck {
  readonly reader: Named;
  readonly writer: Named;
  isReadable: boolean;
  readonly dependents: Set<ReadabilityCheck>;
}

/**
 * Decides whether one type can read another, to choose among union branches that match the same name. Each pair is
 * assumed readable until a check shows otherwise, which handles recursive types without recursion.
 */
export class Readability {
  private readonly checks = new Map<Named, Map<Named, ReadabilityCheck>>();
  private readonly worklist = new Set<ReadabilityCheck>();

  canRead(reader: Type, writer: Type): boolean {
    this.evaluate(reader, writer, undefined);
    for (const check of this.worklist) {
      this.worklist.delete(check);
      if (!check.isReadable || this.evaluateMembers(check)) continue;
      check.isReadable = false;
      for (const dependent of check.dependents) this.worklist.add(dependent);
    }
    return this.evaluate(reader, writer, undefined);
  }

  private evaluate(reader: Type, writer: Type, dependent: ReadabilityCheck | undefined): boolean {
    return getBranches(writer).every((writerBranch) => {
      const results = findReaderCandidates(reader, writerBranch).map((candidate) => {
        if (isCollection(candidate) && isCollection(writerBranch))
          return this.evaluate(candidate.element, writerBranch.element, dependent);
        return isNamed(candidate) && isNamed(writerBranch)
          ? this.assumeReadable(candidate, writerBranch, dependent)
          : true;
      });
      return results.includes(true);
    });
  }

  private assumeReadable(reader: Named, writer: Named, dependent: ReadabilityCheck | undefined): boolean {
    const byWriter = getOrCreate(this.checks, reader, () => new Map<Named, ReadabilityCheck>());
    const check = getOrCreate(byWriter, writer, () => {
      const newCheck: ReadabilityCheck = { reader, writer, isReadable: true, dependents: new Set() };
      this.worklist.add(newCheck);
      return newCheck;
    });
    if (dependent) check.dependents.add(dependent);
    return check.isReadable;
  }

  private evaluateMembers(check: ReadabilityCheck): boolean {
    const { reader, writer } = check;
    if (reader.kind === 'fixed' && writer.kind === 'fixed') return reader.size === writer.size;
    if (reader.kind === 'enum' && writer.kind === 'enum') return findUnreadableSymbols(reader, writer).length === 0;
    if (reader.kind !== 'record' || writer.kind !== 'record') return false;
    return [...reader.getFields().values()].every((field) => {
      const [source, ...others] = findWriterFields(field, writer);
      return source
        ? others.length === 0 && this.evaluate(field.type, source.type, check)
        : field.default !== undefined;
    });
  }
}
