import { distance } from 'fastest-levenshtein';
import { getOrCreate } from '../model/collections.js';
import type { FieldNode, TypeNode } from '../model/type-graph.js';

/** The minimum fraction of common field names for two types to count as a rename. */
const RENAME_SIMILARITY = 0.6;
/**
 * The lower threshold for an unchanged short name. It is not zero, because every table that Debezium captures has a
 * "Value".
 */
const SAME_NAME_SIMILARITY = 0.5;

/** A removed type and an added type that may be a rename. */
export interface RenameCandidate<Type> {
  readonly oldType: Type;
  readonly newType: Type;
  /** Their short names. */
  readonly names: readonly [older: string, newer: string];
  /** From 0 to 1. */
  readonly similarity: number;
  /** Both types are in the same file or field, where an equal short name is sufficient. */
  readonly inSameLocation: boolean;
  /** Tie-breaker: higher for files whose paths are nearer. */
  readonly pathProximity?: number;
}

/** Pairs new and old types one to one, most probable pairs first. The result maps new to old. */
export function matchRenames<Type>(candidates: readonly RenameCandidate<Type>[]): Map<Type, Type> {
  const ranked = candidates.filter(isPlausible).map((candidate) => {
    const nameDistance = distance(...candidate.names);
    return {
      ...candidate,
      nameDistance,
      keepsName: Number(nameDistance === 0),
      pathProximity: candidate.pathProximity ?? 0,
    };
  });
  ranked.sort(
    (a, b) =>
      b.keepsName - a.keepsName ||
      (a.keepsName && b.pathProximity - a.pathProximity) ||
      b.similarity - a.similarity ||
      a.nameDistance - b.nameDistance ||
      b.pathProximity - a.pathProximity,
  );
  return matchOneToOne(ranked);
}

/** Accepts `pairs` in order, skipping any pair with an already matched member. */
export function matchOneToOne<Type>(pairs: readonly { oldType: Type; newType: Type }[]): Map<Type, Type> {
  const matches = new Map<Type, Type>();
  const matched = new Set<Type>();
  for (const { oldType, newType } of pairs) {
    if (matches.has(newType) || matched.has(oldType)) continue;
    matches.set(newType, oldType);
    matched.add(oldType);
  }
  return matches;
}

function isPlausible({ names: [oldName, newName], similarity, inSameLocation }: RenameCandidate<unknown>): boolean {
  return oldName === newName ? inSameLocation || similarity >= SAME_NAME_SIMILARITY : similarity >= RENAME_SIMILARITY;
}

/** What `computeSimilarity` reads of a type. */
export interface TypeSummary extends Pick<TypeNode, 'kind' | 'shortName' | 'shape'> {
  readonly fields: readonly Pick<FieldNode, 'name' | 'isKeyword'>[];
}

/** Unlike `node`, the result does not retain the type's file. */
export function summariseType(node: TypeNode): TypeSummary {
  const fields = [...getFieldNames(node)].map((name) => ({ name }));
  return { kind: node.kind, shortName: node.shortName, shape: fields.length === 0 ? node.shape : '', fields };
}

const fieldNamesByType = new WeakMap<TypeSummary, Set<string>>();

function getFieldNames(node: TypeSummary): Set<string> {
  return getOrCreate(
    fieldNamesByType,
    node,
    () => new Set(node.fields.flatMap(({ name, isKeyword }) => (isKeyword ? [] : name))),
  );
}

/** Returns the number of common field names divided by the larger type's field count. */
export function computeSimilarity(oldTypeNode: TypeSummary | undefined, newTypeNode: TypeSummary | undefined): number {
  if (!oldTypeNode || !newTypeNode || oldTypeNode.kind !== newTypeNode.kind) return 0;
  const [oldFieldNames, newFieldNames] = [getFieldNames(oldTypeNode), getFieldNames(newTypeNode)];
  // Enums have no fields to compare.
  if (oldFieldNames.size + newFieldNames.size === 0)
    return Number(oldTypeNode.shortName === newTypeNode.shortName || oldTypeNode.shape === newTypeNode.shape);
  return (
    [...oldFieldNames].filter((name) => newFieldNames.has(name)).length /
    Math.max(oldFieldNames.size, newFieldNames.size)
  );
}

/** Finds rename candidates for a new type without comparing it with every old type. */
export class SimilarityIndex<Type> {
  private readonly types: readonly Type[];
  /** Indexes into `types`, by short name and by field name. */
  private readonly byShortName = new Map<string, number[]>();
  private readonly byFieldName = new Map<string, number[]>();
  private readonly fieldlessIndexes: number[] = [];

  constructor(types: readonly Type[], describe: (type: Type) => [shortName: string, node: TypeNode | undefined]) {
    this.types = types;
    for (const [index, [shortName, node]] of types.map(describe).entries()) {
      const names = node ? getFieldNames(node) : new Set<string>();
      getOrCreate(this.byShortName, shortName, () => []).push(index);
      for (const name of names) getOrCreate(this.byFieldName, name, () => []).push(index);
      if (names.size === 0) this.fieldlessIndexes.push(index);
    }
  }

  /** Preserves the order of `types`. The result may include types that `matchRenames` rejects. */
  findSimilar(shortName: string, node: TypeNode | undefined): Type[] {
    const names = node ? getFieldNames(node) : new Set<string>();
    const shared = new Map<number, number>();
    for (const name of names) {
      for (const index of this.byFieldName.get(name) ?? []) shared.set(index, (shared.get(index) ?? 0) + 1);
    }
    const found = new Set([
      ...(this.byShortName.get(shortName) ?? []),
      ...(names.size === 0 ? this.fieldlessIndexes : []),
    ]);
    for (const [index, count] of shared) if (count / names.size >= RENAME_SIMILARITY) found.add(index);
    return [...found].sort((a, b) => a - b).flatMap((index) => this.types[index] ?? []);
  }
}
