/**
 * A repository's schemas, in no particular format.
 *
 * - A type has a name, a directory and fields. It is written inside its parent when `inline` is set and it has only
 * one.
 * - A field contains a scalar (a string) or another type (its index in `types`), or with `isList` a list of them.
 * - A topic has a file of its own, `<name>-value`, which contains one type or a union of several.
 */
export const SCALARS = ['string', 'int', 'boolean'];

export const DIRECTORIES = ['schemas', 'events', 'events/shop', 'contracts'];

const FIELD_WORDS = ['price', 'colour', 'weight', 'origin', 'label', 'status', 'channel', 'batch', 'unit', 'zone'];
const TYPE_WORDS = ['Order', 'Address', 'Invoice', 'Parcel', 'Customer', 'Refund', 'Basket', 'Voucher', 'Depot'];

function generateName(words, count) {
  const round = Math.floor(count / words.length);
  return words[count % words.length] + (round === 0 ? '' : String.fromCharCode(96 + round).repeat(3));
}

export const generateTypeName = (model) => generateName(TYPE_WORDS, model.typeNames++);

/** A field whose name and number no type has ever had. `untouched` stays set until an edit changes it. */
export function createModelField(model, type, required = false) {
  const count = model.fieldNames++;
  return { name: generateName(FIELD_WORDS, count), number: count + 2, type, required, untouched: true };
}

/** Returns the new type's index. */
export function addType(model, properties = {}) {
  const id = { name: 'id', number: 1, type: 'string', required: true };
  const fields = [id, createModelField(model, 'string'), createModelField(model, 'int')];
  const type = {
    name: generateTypeName(model),
    directory: DIRECTORIES[0],
    fields,
    removed: [],
    reserved: [],
    ...properties,
  };
  return model.types.push(type) - 1;
}

/** Two topics. The first one's type has an inline nested type, and both use a shared one. */
export function createInitialModel(format) {
  const model = { format, types: [], topics: [], oldNames: [], typeNames: 0, fieldNames: 0 };
  const [order, address, invoice, shared] = [true, true, true, false].map((inline) => addType(model, { inline }));
  model.types[order].fields.push(createModelField(model, address, true), createModelField(model, shared));
  model.types[invoice].fields.push(createModelField(model, shared, true));
  model.topics.push(
    { name: 'orders', directory: DIRECTORIES[0], carries: [order] },
    { name: 'invoices', directory: DIRECTORIES[0], carries: [invoice] },
  );
  return model;
}

export const listReferencedTypes = (type) =>
  type.fields.flatMap((field) => (typeof field.type === 'number' ? field.type : []));

/** A topic's only type is always written in the topic's file. */
export function isInline(model, index) {
  if (model.topics.some(({ carries, isUnion }) => !isUnion && carries[0] === index)) return true;
  const uses = [...model.types.flatMap(listReferencedTypes), ...model.topics.flatMap(({ carries }) => carries)];
  return Boolean(model.types[index].inline) && uses.filter((use) => use === index).length === 1;
}
