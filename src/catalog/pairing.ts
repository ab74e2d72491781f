import { posix } from 'node:path';
import type { Schema } from '../formats/format.js';
import { getMessageIdentity } from '../formats/subject.js';
import { countCommonPrefix, getOrCreate, groupBy, lazy, unique } from '../model/collections.js';
import type { Catalog } from './catalog.js';
import { MessagePairing } from './messages.js';
import { findNearestPath, splitDirectories } from './path-distance.js';
import { findPayloadSchema, namesSameSubject } from './payloads.js';
import { computeSimilarity, matchOneToOne, matchRenames, type RenameCandidate, SimilarityIndex } from './renames.js';
import {
  findSchemaByName,
  findTypeNode,
  getSchemaPath,
  getShortName,
  isSubject,
  listFileSubjects,
} from './subjects.js';
import { differInMajorVersion } from './version-numbers.js';
import { areInOrder, parseSeriesMember } from './version-series.js';

/** Pairs old and new subjects: by path, then by full name, then by alias, short name or similarity. */
export class Pairing {
  readonly messages: MessagePairing;
  private readonly oldCatalog: Catalog;
  private readonly newCatalog: Catalog;
  private readonly getChangedPaths: () => readonly string[];
  private readonly getOldPath: (path: string) => string;
  private readonly moves = new Map<string, Map<Schema, Schema>>();

  /** `getChangedPaths` is called only if a subject is not found at its old path. */
  constructor(
    oldCatalog: Catalog,
    newCatalog: Catalog,
    getChangedPaths: () => readonly string[],
    getOldPath = (path: string): string => path,
  ) {
    this.oldCatalog = oldCatalog;
    this.newCatalog = newCatalog;
    this.getChangedPaths = getChangedPaths;
    this.getOldPath = getOldPath;
    this.messages = new MessagePairing(oldCatalog, newCatalog, getChangedPaths);
  }

  findPredecessor(schema: Schema): Schema | undefined {
    if (getMessageIdentity(schema)) return this.messages.findPredecessor(schema);
    const found = this.findByNameOrLocation(schema) ?? this.findRenamed(schema);
    // A service is never a new version of a type, however similar their names are.
    const isSameKind = found?.format === schema.format && !found.service === !schema.service;
    return isSameKind && !this.startsNewContract(found, schema) ? found : undefined;
  }

  /**
   * Like `findPredecessor` for the only subject of a file, but without linking the new revision: `schema` may be from
   * another revision in which it has the same name and file. Returns undefined unless it was renamed within that file.
   */
  findRenamedInPlace(schema: Schema): Schema | undefined {
    const path = this.getOldPath(getSchemaPath(schema));
    const [oldSchema, ...others] = listFileSubjects(this.oldCatalog, path);
    if (oldSchema?.format !== schema.format || others.length > 0) return undefined;
    if ([oldSchema, schema].some((version) => version.service || getMessageIdentity(version))) return undefined;
    const mayHaveMoved =
      findSchemaByName(this.oldCatalog, path, schema.name) ||
      this.getRemovedNames().has(schema.name) ||
      this.getAddedNames().has(oldSchema.name);
    return mayHaveMoved || this.startsNewContract(oldSchema, schema) ? undefined : oldSchema;
  }

  /** Returns the new definition of a type that was moved out of its file. */
  findSuccessor(schema: Schema): Schema | undefined {
    const [match] = [...this.findMoves(schema.name)].find(([, oldSchema]) => oldSchema === schema) ?? [];
    return match;
  }

  /** Whether a subject removed from its file still exists in another file or under another name. */
  hasSuccessor(oldSchema: Schema): boolean {
    const isSuccessor = (schema: Schema): boolean => this.findPredecessor(schema) === oldSchema;
    return this.findSuccessor(oldSchema) !== undefined || this.getNewSubjects().some(isSuccessor);
  }

  /**
   * Returns the old payload schema of a topic's file, regardless of added or removed types. The file may have moved
   * with its name unchanged.
   */
  findOldPayload(path: string): Schema | undefined {
    if (this.oldCatalog.files.getSource(path)) return findPayloadSchema(this.oldCatalog, path);
    const hasMoved = (other: string): boolean =>
      (posix.basename(other) === posix.basename(path) || namesSameSubject(other, path)) &&
      !this.newCatalog.files.getSource(other);
    const identity = findNearestPath(this.getChangedPaths().filter(hasMoved), path);
    const oldSchema = identity === undefined ? undefined : findPayloadSchema(this.oldCatalog, identity);
    return oldSchema && !this.hasVersionBetween(oldSchema, path) ? oldSchema : undefined;
  }

  /** A new major version is a separate contract, provided that some file still defines the old version. */
  startsNewContract(oldSchema: Schema, schema: Schema): boolean {
    if (oldSchema.name === schema.name || !differInMajorVersion(oldSchema.name, schema.name)) return false;
    const isRetained = (): boolean => this.newCatalog.findDefiningFiles(oldSchema.format, oldSchema.name).length > 0;
    if (isRetained()) return true;
    // A historical revision indexes files that were deleted later only after `indexAllFiles`.
    this.newCatalog.files.indexAllFiles?.();
    return isRetained();
  }

  private findByNameOrLocation(schema: Schema): Schema | undefined {
    const inSameFile = findSchemaByName(this.oldCatalog, this.getOldPath(getSchemaPath(schema)), schema.name);
    if (inSameFile && (isSubject(this.oldCatalog, inSameFile) || !isSubject(this.newCatalog, schema)))
      return inSameFile;
    const moved = this.findMoves(schema.name).get(schema);
    if (moved && isSubject(this.oldCatalog, moved)) return moved;
    return this.findReplacedInSameFile(schema) ?? inSameFile ?? moved;
  }

  /** Maps each new schema to its old schema. */
  private findMoves(name: string): Map<Schema, Schema> {
    const find = (catalog: Catalog, paths: readonly string[] = []): Schema[] =>
      paths.flatMap((path) => findSchemaByName(catalog, path, name) ?? []);
    const match = (): Map<Schema, Schema> => {
      const removed = find(this.oldCatalog, this.getRemovedNames().get(name));
      const added = removed.length > 0 ? find(this.newCatalog, this.getAddedNames().get(name)) : [];
      const movedFrom = removed.filter(
        (oldSchema) => !added.every((schema) => this.hasVersionBetween(oldSchema, getSchemaPath(schema))),
      );
      return matchCopies(
        added,
        movedFrom,
        (newSchema, oldSchema) => isSubject(this.newCatalog, newSchema) && isSubject(this.oldCatalog, oldSchema),
      );
    };
    return getOrCreate(this.moves, name, match);
  }

  /** Deleting v1 and adding v3 while v2 remains is not a move of v1. */
  private hasVersionBetween(oldSchema: Schema, newPath: string): boolean {
    const [first, last] = [getSchemaPath(oldSchema), newPath].map((path) => parseSeriesMember(path, oldSchema.name));
    if (!first || first.series !== last?.series) return false;
    return this.oldCatalog
      .findDefiningFiles(oldSchema.format, oldSchema.name)
      .some(
        (path) =>
          areInOrder(first, parseSeriesMember(path, oldSchema.name), last) && this.newCatalog.files.getSource(path),
      );
  }

  /**
   * A file with exactly one subject in both revisions is one contract, unless the old subject moved and is still a
   * subject.
   */
  private findReplacedInSameFile(schema: Schema): Schema | undefined {
    const [oldSchema, ...others] = listFileSubjects(this.oldCatalog, this.getOldPath(getSchemaPath(schema)));
    const current = listFileSubjects(this.newCatalog, getSchemaPath(schema));
    if (!oldSchema || others.length > 0 || current.length !== 1 || current[0] !== schema) return undefined;
    const successor = this.findSuccessor(oldSchema);
    return successor && isSubject(this.newCatalog, successor) ? undefined : oldSchema;
  }

  private findRenamed(schema: Schema): Schema | undefined {
    if (this.getRemovedSubjects().length === 0) return undefined;
    const aliased = this.findByAlias(schema);
    // Most new types are similar to no old type. Checking that is much cheaper than computing all renames.
    if (aliased || matchRenames(this.listRenameCandidates([schema], new Set())).size === 0) return aliased;
    if (isSubject(this.newCatalog, schema)) return this.getInferredRenames().get(schema);
    const matched = new Set(this.getInferredRenames().values());
    return matchRenames(this.listRenameCandidates([schema], matched)).get(schema);
  }

  private findByAlias(schema: Schema): Schema | undefined {
    const aliased = schema.aliases.flatMap((alias) => this.getRemovedByName().get(alias) ?? []);
    const file = findNearestPath(aliased.map(getSchemaPath), this.getOldPath(getSchemaPath(schema)));
    return aliased.find((candidate) => getSchemaPath(candidate) === file);
  }

  /** The inferred renames, from new to old. They are matched in one pass so that no old type has two successors. */
  private readonly getInferredRenames = lazy(() => {
    const matched = new Set<Schema>();
    const unmatched = this.getNewSubjects().filter((schema) => {
      const matchedSchema = this.findByNameOrLocation(schema) ?? this.findByAlias(schema);
      if (matchedSchema) matched.add(matchedSchema);
      return !matchedSchema;
    });
    return matchRenames(this.listRenameCandidates(unmatched, matched));
  });

  private listRenameCandidates(schemas: readonly Schema[], matched: ReadonlySet<Schema>): RenameCandidate<Schema>[] {
    return schemas.flatMap((newSchema) => {
      const path = this.getOldPath(getSchemaPath(newSchema));
      // Across files, a rename requires a deleted file and an added file.
      const isNewFile = !this.oldCatalog.files.getSource(path);
      const similarityIndex = isNewFile ? this.getRemovedInDeletedFiles() : this.getRemovedByFile().get(path);
      // The exception is a definition that moves unchanged and derives a new name from its new file.
      const identical = newSchema.isNameInDigest ? [] : (this.getRemovedByDigest().get(newSchema.getDigest()) ?? []);
      const [node, shortName] = [findTypeNode(this.newCatalog, newSchema), getShortName(newSchema.name)];
      return unique([...(similarityIndex?.findSimilar(shortName, node) ?? []), ...identical])
        .filter((oldSchema) => oldSchema.format === newSchema.format && !matched.has(oldSchema))
        .map((oldSchema) => ({
          oldType: oldSchema,
          newType: newSchema,
          names: [getShortName(oldSchema.name), shortName] as const,
          similarity: identical.includes(oldSchema)
            ? 1
            : (oldSchema.computeSimilarity?.(newSchema) ??
              computeSimilarity(findTypeNode(this.oldCatalog, oldSchema), node)),
          inSameLocation: getSchemaPath(oldSchema) === path,
          pathProximity: countCommonPrefix(splitDirectories(getSchemaPath(oldSchema)), splitDirectories(path)),
        }));
    });
  }

  private readonly getRemovedNames = lazy(() =>
    findNamesDefinedOnlyIn(this.oldCatalog, this.newCatalog, this.getChangedPaths()),
  );

  private readonly getAddedNames = lazy(() =>
    findNamesDefinedOnlyIn(this.newCatalog, this.oldCatalog, this.getChangedPaths()),
  );

  /** The subjects of the files that are added or define a new name. */
  private readonly getNewSubjects = lazy(() => {
    const pathsWithAdditions = new Set([...this.getAddedNames().values()].flat());
    return this.getChangedPaths()
      .filter((path) => pathsWithAdditions.has(path) || !this.oldCatalog.files.getSource(path))
      .flatMap((path) => listFileSubjects(this.newCatalog, path))
      .filter((schema) => !getMessageIdentity(schema));
  });

  /** Old subjects whose names no changed file defines any longer. */
  private readonly getRemovedSubjects = lazy(() => {
    const pathsWithRemovals = new Set([...this.getRemovedNames().values()].flat());
    return this.getChangedPaths()
      .filter((path) => pathsWithRemovals.has(path) || !this.newCatalog.files.getSource(path))
      .flatMap((path) => listFileSubjects(this.oldCatalog, path))
      .filter(
        (oldSchema) =>
          !getMessageIdentity(oldSchema) &&
          !findSchemaByName(this.newCatalog, getSchemaPath(oldSchema), oldSchema.name) &&
          !this.getAddedNames().has(oldSchema.name),
      );
  });

  private buildSimilarityIndex(orphans: readonly Schema[]): SimilarityIndex<Schema> {
    return new SimilarityIndex(orphans, (oldSchema) => [
      getShortName(oldSchema.name),
      findTypeNode(this.oldCatalog, oldSchema),
    ]);
  }

  private readonly getRemovedByFile = lazy(
    () =>
      new Map(
        [...groupBy(this.getRemovedSubjects(), getSchemaPath)].map(([path, orphans]) => [
          path,
          this.buildSimilarityIndex(orphans),
        ]),
      ),
  );

  private readonly getRemovedByDigest = lazy(() =>
    groupBy(this.getRemovedSubjects(), (oldSchema) => oldSchema.getDigest()),
  );

  private readonly getRemovedInDeletedFiles = lazy(() =>
    this.buildSimilarityIndex(
      this.getRemovedSubjects().filter((oldSchema) => !this.newCatalog.files.getSource(getSchemaPath(oldSchema))),
    ),
  );

  private readonly getRemovedByName = lazy(() => groupBy(this.getRemovedSubjects(), (oldSchema) => oldSchema.name));
}

/** Pairs the removed and added copies of a type one to one, for example when a directory of versions moves. */
function matchCopies(
  added: readonly Schema[],
  movedFrom: readonly Schema[],
  areSubjects: (newSchema: Schema, oldSchema: Schema) => boolean,
): Map<Schema, Schema> {
  const candidates = added.flatMap((newSchema) =>
    movedFrom
      .filter(({ format }) => format === newSchema.format)
      .map((oldSchema) => ({ newer: newSchema, older: oldSchema })),
  );
  const ranked = candidates.map(({ newer: newSchema, older: oldSchema }) => {
    const [from, to] = [getSchemaPath(oldSchema).split('/'), getSchemaPath(newSchema).split('/')];
    const isSame = candidates.length > 1 && newSchema.getDigest() === oldSchema.getDigest();
    return {
      newType: newSchema,
      oldType: oldSchema,
      kind: Number(areSubjects(newSchema, oldSchema)),
      isSame: Number(isSame),
      tail: countCommonPrefix(from.toReversed(), to.toReversed()),
      head: countCommonPrefix(from, to),
    };
  });
  return matchOneToOne(
    ranked.sort((a, b) => b.kind - a.kind || b.isSame - a.isSame || b.tail - a.tail || b.head - a.head),
  );
}

/** Maps each full name to the paths that define it in `catalog` but not in `otherCatalog`. */
function findNamesDefinedOnlyIn(
  catalog: Catalog,
  otherCatalog: Catalog,
  paths: readonly string[],
): Map<string, string[]> {
  const listDefinedNames = ({ files }: Catalog, path: string): readonly string[] => {
    const source = files.getSource(path);
    // A file that is replaced by a symbolic link to its new path has moved.
    const { defines = [], services = [] } = (source?.realPath === undefined && files.parsers.parse(source)) || {};
    return [...defines, ...services];
  };
  const found = new Map<string, string[]>();
  for (const path of paths) {
    const names = listDefinedNames(catalog, path);
    const retained = new Set(names.length > 0 ? listDefinedNames(otherCatalog, path) : []);
    for (const name of names) if (!retained.has(name)) getOrCreate(found, name, () => []).push(path);
  }
  return found;
}
