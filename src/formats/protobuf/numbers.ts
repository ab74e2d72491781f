import type { NamedType, TypeOutline } from './link/model.js';
import { getOutline } from './link/outline.js';
import { MAX_ENUM_NUMBER, MAX_FIELD_NUMBER, type NumberRange } from './syntax/tree.js';

/** Field numbers reserved by the Protobuf implementation. */
export const INTERNAL_NUMBERS: NumberRange = { from: 19_000, to: 19_999 };

export function getMaxNumber(type: NamedType): number {
  return type.kind === 'enum' ? MAX_ENUM_NUMBER : MAX_FIELD_NUMBER;
}

/** The subranges of `range` that none of `others` covers, in order. */
export function subtractRanges(range: NumberRange, others: readonly NumberRange[]): NumberRange[] {
  const remaining: NumberRange[] = [];
  let { from } = range;
  for (const other of others.filter((r) => r.to >= range.from && r.from <= range.to).sort((a, b) => a.from - b.from)) {
    if (other.from > from) remaining.push({ from, to: other.from - 1 });
    from = Math.max(from, other.to + 1);
  }
  return from <= range.to ? [...remaining, { from, to: range.to }] : remaining;
}

export function listUsedRanges(type: NamedType): NumberRange[] {
  return type.members.map(({ number }) => ({ from: number, to: number }));
}

/**
 * Yields the numbers that no given version of a type uses or reserves: first those above the highest in use, then the
 * gaps.
 */
export function* iterateUnusedNumbers(
  type: NamedType,
  others: readonly TypeOutline[] = [],
): Generator<number, undefined> {
  const usedNumbers = new Set<number>();
  const reserved = new Set(type.kind === 'message' ? [INTERNAL_NUMBERS] : []);
  for (const { members, reservedNumbers, extensionRanges } of [getOutline(type), ...others]) {
    for (const { number } of members) usedNumbers.add(number);
    for (const range of [...reservedNumbers, ...extensionRanges]) reserved.add(range);
  }
  const unavailable = [...[...usedNumbers].map((number) => ({ from: number, to: number })), ...reserved];
  const highest = [...usedNumbers].reduce((max, number) => Math.max(max, number), 0);
  for (const range of [
    { from: highest + 1, to: getMaxNumber(type) },
    { from: 1, to: Math.min(highest, getMaxNumber(type)) },
  ]) {
    for (const { from, to } of subtractRanges(range, unavailable))
      for (let number = from; number <= to; number++) yield number;
  }
  return undefined;
}

/** `3`, `5 to 9`, `100 to max` */
export function formatRange({ from, to }: NumberRange, type: NamedType): string {
  if (from === to) return String(from);
  return `${from} to ${to === getMaxNumber(type) ? 'max' : to}`;
}
