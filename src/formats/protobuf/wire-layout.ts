import { type InlineLayout, type WireLayout, wrapLayout } from '../../model/wire-layout.js';
import { isBuiltIn } from './link/built-ins.js';
import { type Field, isNamed, type NamedType, type ValueType } from './link/model.js';
import { INT32 } from './scalars.js';

/** Protobuf writes fields by number, whatever their names and their order in the file. */
export function getDefinitionLayout(type: NamedType): InlineLayout {
  if (type.kind === 'enum') {
    const members = type.members.map(({ name, number }) => ({ name, tag: number, isAlternative: true }));
    return { encoding: INT32.encoding, members };
  }
  const members = type.members.map((field) => ({
    name: field.name,
    tag: field.number,
    isAlternative: field.oneof !== undefined,
    layout: wrapLayout(getFraming(field), getValueLayout(field.type)),
  }));
  return { encoding: type.kind, members };
}

/** A field with implicit presence omits a zero, which any other field writes. */
function getFraming({ key, cardinality, packed, delimited }: Field): string {
  if (key) return `map ${key.kind === 'scalar' ? key.encoding : key.name}`;
  if (packed) return 'packed';
  return cardinality === 'implicit' ? 'implicit' : delimited ? 'delimited' : 'explicit';
}

function getValueLayout(type: ValueType): WireLayout {
  if (type.kind === 'scalar') return { encoding: type.encoding };
  return isNamed(type) && !isBuiltIn(type.module)
    ? { reference: { name: type.name, file: type.module.file.source.path } }
    : { encoding: type.name };
}
