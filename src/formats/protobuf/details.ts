import { isUtf8 } from 'node:buffer';
import { groupBy } from '../../model/collections.js';
import { type Attribute, type DataValue, type ElementDetails, NO_DETAILS } from '../../model/element-details.js';
import type { SourceLocation } from '../../model/source.js';
import { getDeclaredDefault } from './link/defaults.js';
import {
  createModuleLocation,
  type Field,
  getMemberLocation,
  getTypeLocation,
  type Member,
  type Module,
  type NamedType,
} from './link/model.js';
import { readComment } from './syntax/comments.js';
import { decodeBytes, parseIntegerLiteral, parseNumberLiteral } from './syntax/literals.js';
import type { NumberRange, OptionSyntax, OptionValue } from './syntax/tree.js';

export function getTypeDetails(type: NamedType): ElementDetails {
  const { module, syntax } = type;
  const message = syntax.kind === 'message' ? syntax : undefined;
  const declarations = {
    visibility: syntax.visibility,
    reservedNumbers: toRangeList(syntax.reservedNumbers),
    reservedNames: syntax.reservedNames.length > 0 ? syntax.reservedNames.toSorted() : undefined,
    extensions: toRangeList(message?.extensionRanges ?? []),
  };
  return {
    ...NO_DETAILS,
    doc: getDoc(type),
    attributes: [
      ...listStandardAttributes(declarations, getTypeLocation(type)),
      ...listOptionAttributes(module, syntax.options),
      ...listOptionAttributes(module, message?.extensionRangeOptions ?? [], 'extensions'),
      ...(message?.oneofs ?? []).flatMap(({ text, options }) => listOptionAttributes(module, options, `oneof/${text}`)),
    ],
    symbols: (type.kind === 'enum' ? type.members : []).map((member) => ({
      name: member.name,
      value: member.number,
      location: getMemberLocation(member),
      doc: getDoc(member),
      attributes: listOptionAttributes(module, member.syntax.options),
    })),
  };
}

export function getFieldDetails(field: Field): ElementDetails {
  const { module, syntax, number, oneof } = field;
  const defaultValue = getDeclaredDefault(field);
  return {
    ...NO_DETAILS,
    doc: getDoc(field),
    default: defaultValue && { value: toDataValue(defaultValue), location: createModuleLocation(module, defaultValue) },
    attributes: [
      ...listStandardAttributes({ number }, createModuleLocation(module, syntax.numberSpan)),
      ...listStandardAttributes({ oneof, extension: field.extension || undefined }, getMemberLocation(field)),
      ...listOptionAttributes(
        module,
        syntax.options.filter(({ name }) => name !== 'default'),
      ),
    ],
  };
}

function getDoc({ module, syntax }: NamedType | Member): string | undefined {
  return readComment(module.file.source.text, syntax) || undefined;
}

function toRangeList(ranges: readonly NumberRange[]): DataValue | undefined {
  return ranges.length > 0 ? ranges.toSorted((a, b) => a.from - b.from).map(({ from, to }) => [from, to]) : undefined;
}

export function listStandardAttributes(
  values: Record<string, DataValue | undefined>,
  location: SourceLocation,
): Attribute[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : { name, kind: 'standard', value, location },
  );
}

export function listOptionAttributes(module: Module, options: readonly OptionSyntax[], scope?: string): Attribute[] {
  return listLeafOptions(options).map(({ name, value, span }) => ({
    name,
    scope,
    kind: name.startsWith('(') ? 'custom' : 'standard',
    value,
    location: createModuleLocation(module, span),
  }));
}

/**
 * Omits each aggregate that has entries, so that `(a) = { b: 1 }` equals `(a).b = 1`. The values of a repeated name are
 * merged into one list.
 */
function listLeafOptions(options: readonly OptionSyntax[]): { name: string; value: DataValue; span: OptionValue }[] {
  // The entries of an aggregate directly precede it.
  const leaves = options.filter(({ value }, index) => (options[index - 1]?.value.start ?? -1) < value.start);
  return [...groupBy(leaves, ({ name }) => name)].flatMap(([name, [first, ...others]]) => {
    if (!first) return [];
    const value =
      others.length > 0 ? [first, ...others].flatMap((option) => toDataValue(option.value)) : toDataValue(first.value);
    return { name, value, span: first.value };
  });
}

function toDataValue({ kind, text, items }: OptionValue): DataValue {
  if (kind === 'aggregate') return items ? toDataList(items) : {};
  // Bytes that are not UTF-8 stay one character each, so that different values remain different.
  if (kind === 'string') return isUtf8(Buffer.from(text, 'latin1')) ? decodeBytes(text) : text;
  if (kind === 'name') return text === 'true' || text === 'false' ? text === 'true' : text;
  const number = parseNumberLiteral(text) ?? Number.NaN;
  if (Number.isSafeInteger(number)) return number;
  return parseIntegerLiteral(text) ?? (Number.isFinite(number) ? number : text);
}

function toDataList(items: readonly OptionSyntax[]): DataValue[] {
  const list: DataValue[] = [];
  let start = 0;
  for (const [index, item] of items.entries()) {
    if (item.name !== '') continue;
    const entries = listLeafOptions(items.slice(start, index)).map(({ name, value }) => [name.slice(1), value]);
    list.push(entries.length > 0 ? Object.fromEntries(entries) : toDataValue(item.value));
    start = index + 1;
  }
  return list;
}
