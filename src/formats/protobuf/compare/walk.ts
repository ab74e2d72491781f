import type { Direction } from '../../../model/mode.js';
import type { Break } from '../../format.js';
import type { Field, NamedType } from '../link/model.js';
import { findVisibleType } from '../link/names.js';
import type { SchemaSnapshot } from '../schema.js';
import type { ExampleRecord, FieldTypes, TypeDifference, TypeVisibility, WireComparer } from './difference.js';
import { type DifferingPair, getDifferingPair } from './differing-pairs.js';
import { wrapInField } from './examples.js';
import { findEmptyHistory, type HistoryFinder } from './intermediate-versions.js';
import { getRoles, type Pair } from './pair.js';
import { compareTypes } from './shared-comparisons.js';

/** Two versions of a type, and the number of the field through which the walk reached them. */
interface WalkStep extends Pair<NamedType> {
  readonly via?: { readonly from: WalkStep; readonly number: number };
}

/**
 * Visits each pair of types with differing declarations once, breadth first, so that recursion terminates and examples
 * are small. With `nested`, it also visits the nested types that no field uses.
 */
export function walkTypePairs(
  root: Pair<NamedType>,
  visit: (pair: DifferingPair, step: WalkStep) => readonly FieldTypes[],
  { nested }: { nested: boolean },
): void {
  const seen = new Set<DifferingPair>();
  const queue: WalkStep[] = [root];
  const unusedNested: WalkStep[] = [];
  for (let next = 0; ; ) {
    const step = next < queue.length ? queue[next++] : unusedNested.pop();
    if (!step) return;
    const node = getDifferingPair(step);
    if (!node || seen.has(node)) continue;
    seen.add(node);
    for (const { oldVersion, newVersion, number } of node.hasEqualDeclarations ? node.links : visit(node, step)) {
      queue.push({ oldVersion, newVersion, via: { from: step, number } });
    }
    if (nested) for (const pair of node.nested) unusedNested.push(pair);
  }
}

function findField(type: NamedType, number: number): Field | undefined {
  return type.kind === 'message' ? type.members.find((field) => field.number === number) : undefined;
}

/** Wraps the difference's example in the records that lead from the walk's root to its type. */
export function wrapExampleFromRoot(difference: TypeDifference, step: WalkStep): TypeDifference {
  const createExampleRecord = (direction: Direction): ExampleRecord | undefined => {
    let record = difference.createExampleRecord?.(direction);
    for (let via = step.via; via && record; via = via.from.via) {
      const { writer, reader } = getRoles(direction, via.from);
      const field = findField(writer, via.number);
      // A map and a list of entries contain their values at different depths.
      if (writer.kind === 'enum' || !field || Boolean(field.key) !== Boolean(findField(reader, via.number)?.key))
        return undefined;
      record = wrapInField(writer, field, record);
    }
    return record;
  };
  return { ...difference, createExampleRecord };
}

interface WireComparerOptions {
  readonly findHistory?: HistoryFinder;
  readonly isVisible?: TypeVisibility;
  readonly isError?: (difference: TypeDifference) => boolean;
}

const isVisibleInModule: TypeVisibility = (module, name) => findVisibleType(module, name) !== undefined;

/** The modules of a snapshot have no imports, so `snapshot` supplies what was visible in them. */
export function createTypeVisibility(snapshot: SchemaSnapshot | undefined): TypeVisibility {
  const isVisibleInSnapshot = snapshot?.createVisibilityPredicate();
  return (module, name) =>
    module.isSnapshot && isVisibleInSnapshot
      ? isVisibleInSnapshot(module.file.source.path, name)
      : isVisibleInModule(module, name);
}

/** Compares types by wire format only, regardless of their names. */
export function createWireComparer({
  findHistory = findEmptyHistory,
  isVisible = isVisibleInModule,
  isError = ({ rule, severity }) => (severity ?? rule.severity) === 'error',
}: WireComparerOptions = {}): WireComparer {
  const compare: WireComparer['compare'] = ({ oldVersion, newVersion }) => {
    const errors = new Map<Direction, TypeDifference>();
    const breaks: Break[] = [];
    const visit = (pair: DifferingPair, step: WalkStep): readonly FieldTypes[] => {
      const { differences, links } = compareTypes(pair, findHistory, undefined);
      for (const difference of differences.filter(isError)) {
        breaks.push(...difference.breaks);
        for (const { direction } of difference.breaks)
          if (!errors.has(direction)) errors.set(direction, wrapExampleFromRoot(difference, step));
      }
      return links;
    };
    walkTypePairs({ oldVersion, newVersion }, visit, { nested: false });
    return { errors, breaks };
  };
  return { compare, isVisible };
}
