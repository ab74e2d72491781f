import { unique } from '../../../model/collections.js';
import { DIRECTIONS, type Direction } from '../../../model/mode.js';
import type { Break, Difference } from '../../format.js';
import type { Member, Module, NamedType } from '../link/model.js';
import type { Pair } from './pair.js';

/** A value, in Protobuf's JSON mapping, that shows a change. */
export interface ExampleRecord {
  readonly json: string;
  readonly misreading?: string;
}

/** A difference within one pair of types, before it is known through which fields a subject reaches them. */
export interface TypeDifference extends Omit<Difference, 'createExample'> {
  /** The numbers of the fields or enum values that it is about. Registry and buf rules are matched to it by these. */
  readonly numbers?: readonly number[];
  /** A value of the writer's type. */
  createExampleRecord?(direction: Direction): ExampleRecord | undefined;
}

/** Two types to compare next, and the number of the fields that have those types. */
export interface FieldTypes extends Pair<NamedType> {
  readonly number: number;
}

export interface TypeComparison {
  readonly differences: readonly TypeDifference[];
  readonly links: readonly FieldTypes[];
}

/** Decides whether a type with another name is a rename, and compares it if it is not. */
export interface WireComparer {
  /** Compares two types by their encoding only. Returns the first error in each direction, and the breaks of all errors. */
  compare(types: Pair<NamedType>): { errors: Map<Direction, TypeDifference>; breaks: Break[] };
  readonly isVisible: TypeVisibility;
}

/** Whether `module` defines or imports the type with the full name `name`. */
export type TypeVisibility = (module: Module, name: string) => boolean;

/**
 * The `breakId` identifies the old version's member and the `aspect` that breaks. Two rules that can report the same
 * edit, such as a changed type and a reused number, share an aspect, so that either recognises a pre-existing break.
 */
export function createBreaks(scope: string, aspect: string, directions: readonly Direction[] = DIRECTIONS): Break[] {
  return directions.map((direction) => ({ direction, breakId: `${scope}:${aspect}` }));
}

/**
 * Adds the break ids under which another rule may report the same break. The break is pre-existing if the baseline has
 * any of them.
 */
export function addAlternativeBreakIds(breaks: readonly Break[], others: readonly Break[]): Break[] {
  return breaks.flatMap(({ direction, breakId }) => {
    const breakIds = unique([
      breakId,
      ...others.flatMap((other) => (other.direction === direction ? other.breakId : [])),
    ]);
    return breakIds.map((id) => ({ direction, breakId: id, formerBreakIds: breakIds }));
  });
}

export function breaksDirection({ breaks }: TypeDifference, direction: Direction): boolean {
  return breaks.some((entry) => entry.direction === direction);
}

/** `acme.User#3`: names a member by its number, which survives a rename. */
export function getMemberId(member: Member): string {
  return `${member.path.slice(0, -member.name.length - 1)}#${member.number}`;
}

export function getMemberLabel(type: NamedType): string {
  return type.kind === 'enum' ? 'Enum value' : 'Field';
}

/** Names the consumers that a break in these directions affects. */
export function describeAffectedReaders(directions: readonly Direction[]): string {
  if (directions.length > 1) return 'consumers on the other version';
  return directions[0] === 'backward' ? 'consumers on this version' : 'consumers on an earlier version';
}

/** An edit that a registry rejects. */
export interface Rejection {
  /** Of the field or enum value. Undefined for the type's reservations. */
  readonly number: number | undefined;
  /** Appended after "objects to". */
  readonly reason: string;
}
