import { type InlineLayout, type WireLayout, wrapLayout } from '../../model/wire-layout.js';
import { listMeanings } from './logical-types.js';
import { getBranchName, getDefiningFile, isCollection, isNamed, type Named, type Type } from './model.js';

/** The primitives that Avro's binary encoding writes like another one. */
const SHARED_ENCODINGS: Partial<Record<Type['kind'], string>> = { int: 'long', string: 'bytes' };

/** Avro writes no names: fields go in order, and a symbol or a branch is its index. */
export function getDefinitionLayout(type: Named): InlineLayout {
  if (type.kind === 'fixed') return { encoding: `fixed ${type.size}`, unit: getUnit(type) };
  const members =
    type.kind === 'enum'
      ? [...type.symbols].map((name, tag) => ({ name, tag, isAlternative: true }))
      : [...type.getFields().values()].map((field, tag) => ({
          name: field.name,
          tag,
          layout: getTypeLayout(field.type),
        }));
  return { encoding: type.kind, members };
}

export function getTypeLayout(type: Type): WireLayout {
  if (isNamed(type)) return { reference: { name: type.name, file: getDefiningFile(type) } };
  if (isCollection(type)) return wrapLayout(type.kind, getTypeLayout(type.element));
  if (type.kind !== 'union')
    return { encoding: SHARED_ENCODINGS[type.kind] ?? getBranchName(type), unit: getUnit(type) };
  const members = type.branches.map((branch, tag) => ({
    name: getBranchName(branch),
    tag,
    isAlternative: true,
    layout: getTypeLayout(branch),
  }));
  return { encoding: type.kind, members };
}

/** A decimal's precision only bounds the value, so it is left out. */
function getUnit(type: Type): string | undefined {
  const [meaning] = listMeanings(type);
  return meaning && `${meaning.kind} ${meaning.scale ?? ''}`;
}
