import { decodeBytes, parseIntegerLiteral, parseNumberLiteral } from '../syntax/literals.js';
import { findOption, type OptionValue } from '../syntax/tree.js';
import type { Field, ValueType } from './model.js';

export interface Default {
  /** Equal for equal values, across types that share an encoding. */
  readonly value: string;
  /** The value as a finding shows it. */
  readonly displayText: string;
}

export function getDeclaredDefault(field: Field): OptionValue | undefined {
  return findOption(field.syntax.options, 'default');
}

/** What a reader gets when the field is absent. Undefined if it has no default, or one that does not fit its type. */
export function getDefault(field: Field): Default | undefined {
  if (field.cardinality === 'repeated') return undefined;
  const declared = getDeclaredDefault(field);
  return declared ? readDefault(field.type, declared) : getZeroValue(field.type);
}

const toDefault = (value: unknown): Default => ({ value: String(value), displayText: String(value) });

function getZeroValue(type: ValueType): Default | undefined {
  if (type.kind === 'enum')
    return type.members[0] && { value: `${type.members[0].number}`, displayText: type.members[0].name };
  if (type.kind !== 'scalar') return undefined;
  if (type.encoding === 'bytes') return { value: '', displayText: '""' };
  return { value: '0', displayText: type.name === 'bool' ? 'false' : '0' };
}

function readDefault(type: ValueType, { kind, text }: OptionValue): Default | undefined {
  if (type.kind === 'unknown') return toDefault(text);
  if (type.kind === 'message' || (kind === 'string') !== (type.kind === 'scalar' && type.encoding === 'bytes'))
    return undefined;
  if (type.kind === 'enum') {
    const member = type.members.find(({ name }) => name === text);
    return member && { value: `${member.number}`, displayText: text };
  }
  if (type.encoding === 'bytes') return { value: text, displayText: JSON.stringify(decodeBytes(text)) };
  if (type.name === 'bool')
    return /^(true|false)$/.test(text) ? { value: text === 'true' ? '1' : '0', displayText: text } : undefined;
  if (type.range) {
    const integer = parseIntegerLiteral(text);
    return integer !== undefined && integer >= type.range.min && integer <= type.range.max
      ? toDefault(integer)
      : undefined;
  }
  const number = parseNumberLiteral(text);
  if (number === undefined) return undefined;
  return { value: String(type.name === 'float' ? Math.fround(number) : number), displayText: text };
}
