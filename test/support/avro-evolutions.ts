// Seeded Avro schemas and edits to them. Every schema is valid for Java 1.11 and later; an edit may or may not break.

const PRIMITIVES = ['boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'];
const SYMBOLS = ['A', 'B', 'C', 'D', 'E'];
const NAMESPACES = ['acme.shop', 'acme.billing', 'other'];

/** Mulberry32. */
export function createSeededRandom(seed) {
  let state = seed;
  const nextRandom = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(nextRandom() * limit);
  return { below, chance: (odds) => nextRandom() < odds, pick: (items) => items[below(items.length)] };
}

const getFullName = ({ namespace, name }) => `${namespace}.${name}`;
const getBranchKey = (type) => (type.name ? getFullName(type) : type.kind);
const createPrimitive = (kind) => ({ kind });

/** A schema as a graph of plain objects, in which a named type is one object however often it is used. */
class Draft {
  constructor(seed) {
    this.random = createSeededRandom(seed);
    this.counter = 0;
    this.named = [];
    this.root = this.record(3);
  }

  fresh(prefix) {
    return `${prefix}${this.counter++}`;
  }

  define(kind, content) {
    const namespace = this.random.chance(0.8) ? NAMESPACES[0] : this.random.pick(NAMESPACES);
    const type = { kind, name: this.fresh('T'), namespace, aliases: [], ...content };
    this.named.push(type);
    return type;
  }

  record(depth) {
    const record = this.define('record', { fields: [] });
    for (let left = 1 + this.random.below(4); left > 0; left--) record.fields.push(this.field(depth - 1));
    return record;
  }

  field(depth) {
    return { name: this.fresh('f'), aliases: [], type: this.type(depth), defaulted: this.random.chance(0.4) };
  }

  type(depth) {
    const { chance, pick } = this.random;
    if (chance(0.7)) return this.branch(depth);
    const branches = chance(0.6) ? [createPrimitive('null')] : [];
    // A type is reused only in an optional position, so that recursion terminates.
    if (branches.length > 0 && chance(0.3)) branches.push(pick(this.named));
    do branches.push(this.branch(depth));
    while (chance(0.4));
    return { kind: 'union', branches };
  }

  branch(depth) {
    const { below, chance, pick } = this.random;
    const roll = below(depth > 0 ? 11 : 7);
    if (roll < 5) return createPrimitive(pick(PRIMITIVES));
    if (roll === 5) return this.define('enum', { symbols: SYMBOLS.slice(0, 2 + below(2)), defaulted: chance(0.3) });
    if (roll === 6) return this.define('fixed', { size: 1 + below(4) });
    if (roll < 9) return this.record(depth);
    return { kind: pick(['array', 'map']), element: chance(0.2) ? pick(this.named) : this.type(depth - 1) };
  }

  /** Every type in use, and every `[parent, key]` that contains a complete type. */
  survey() {
    const types = new Set([this.root]);
    const slots = [];
    for (const type of types) {
      const inner = type.fields?.map((field) => [field, 'type']) ?? (type.element ? [[type, 'element']] : []);
      slots.push(...inner);
      for (const other of type.branches ?? inner.map(([parent, key]) => parent[key])) types.add(other);
    }
    return { types: [...types], slots };
  }

  any(test) {
    return this.random.pick(this.survey().types.filter(test));
  }

  ofKind(kind) {
    return this.any((type) => type.kind === kind);
  }

  anyField() {
    return this.random.pick(this.ofKind('record').fields);
  }

  replaceType(change) {
    const [parent, key] = this.random.pick(this.survey().slots) ?? [];
    const type = parent && change(parent[key]);
    if (type) parent[key] = type;
    return type;
  }

  removeOne(items) {
    return items?.length > 1 && items.splice(this.random.below(items.length), 1);
  }

  rename(element, prefix, alias) {
    if (!element) return false;
    if (alias) element.aliases.push(element.kind ? getFullName(element) : element.name);
    element.name = this.fresh(prefix);
    return true;
  }

  /** Makes one edit, and says which. */
  edit() {
    for (;;) {
      const [description, apply] = this.random.pick(Object.entries(EDITS));
      if (apply(this)) return description;
    }
  }
}

const isNamed = (type) => type.name !== undefined;
const toggleDefault = (element) => element && Object.assign(element, { defaulted: !element.defaulted });

/** Each gives something falsy when the schema has nothing to apply it to. */
const EDITS = {
  'add field': (draft) => draft.ofKind('record').fields.push(draft.field(1)),
  'remove field': (draft) => draft.removeOne(draft.ofKind('record').fields),
  'reorder fields': (draft) => draft.ofKind('record').fields.reverse(),
  'rename field': (draft) => draft.rename(draft.anyField(), 'f', false),
  'rename field with alias': (draft) => draft.rename(draft.anyField(), 'f', true),
  'toggle default': (draft) => toggleDefault(draft.anyField()),
  'change type': (draft) => draft.replaceType(() => draft.type(1)),
  'change primitive': (draft) => {
    const type = draft.any(({ kind }) => PRIMITIVES.includes(kind));
    return type && Object.assign(type, { kind: draft.random.pick(PRIMITIVES) });
  },
  'make nullable': (draft) =>
    draft.replaceType((type) => ({ kind: 'union', branches: [createPrimitive('null'), ...(type.branches ?? [type])] })),
  'unwrap union': (draft) => draft.replaceType((type) => type.branches?.at(-1)),
  'add branch': (draft) => draft.ofKind('union')?.branches.push(draft.branch(1)),
  'remove branch': (draft) => draft.removeOne(draft.ofKind('union')?.branches),
  'reorder branches': (draft) => draft.ofKind('union')?.branches.reverse(),
  'add namesake branch': (draft) => {
    const union = draft.any((type) => type.branches?.some(isNamed));
    const original = union?.branches.find(isNamed);
    const fields = original?.fields && [...original.fields.map((field) => ({ ...field, aliases: [] })), draft.field(0)];
    const copy = {
      ...original,
      namespace: draft.fresh('twin'),
      aliases: [],
      fields,
      symbols: original?.symbols?.slice(),
    };
    return union?.branches.unshift(copy);
  },
  'add symbol': (draft) => draft.ofKind('enum')?.symbols.push(draft.fresh('S')),
  'remove symbol': (draft) => draft.removeOne(draft.ofKind('enum')?.symbols),
  'toggle enum default': (draft) => toggleDefault(draft.ofKind('enum')),
  'resize fixed': (draft) => {
    const fixed = draft.ofKind('fixed');
    return fixed && ++fixed.size;
  },
  'rename type': (draft) => draft.rename(draft.any(isNamed), 'T', false),
  'rename type with alias': (draft) => draft.rename(draft.any(isNamed), 'T', true),
  'move namespace': (draft) => Object.assign(draft.any(isNamed), { namespace: draft.fresh('moved') }),
};

const listDistinctBranches = ({ branches }) =>
  branches.filter((type, index) => branches.findIndex((other) => getBranchKey(other) === getBranchKey(type)) === index);

/** Records have none, which keeps recursive types simple. */
function getDefault(type) {
  if (type.kind === 'union') return getDefault(type.branches[0]);
  if (type.kind === 'fixed') return 'x'.repeat(type.size);
  if (type.kind === 'enum') return type.symbols[0];
  const values = { null: null, boolean: false, string: '', bytes: '', array: [], map: {}, record: undefined };
  return type.kind in values ? values[type.kind] : 0;
}

function serialiseType(type, enclosing, defined) {
  if (type.kind === 'union')
    return listDistinctBranches(type).map((branch) => serialiseType(branch, enclosing, defined));
  if (type.element) {
    return {
      type: type.kind,
      [type.kind === 'map' ? 'values' : 'items']: serialiseType(type.element, enclosing, defined),
    };
  }
  if (!isNamed(type)) return type.kind;
  if (defined.has(type)) return type.namespace === enclosing ? type.name : getFullName(type);
  defined.add(type);
  const getAliases = ({ aliases }) => (aliases.length > 0 ? aliases : undefined);
  return {
    type: type.kind,
    name: type.name,
    namespace: type.namespace === enclosing ? undefined : type.namespace,
    aliases: getAliases(type),
    size: type.size,
    symbols: type.symbols,
    default: type.defaulted ? type.symbols[0] : undefined,
    fields: type.fields?.map((field) => ({
      name: field.name,
      aliases: getAliases(field),
      type: serialiseType(field.type, type.namespace, defined),
      default: field.defaulted ? getDefault(field.type) : undefined,
    })),
  };
}

/** Versions of one record, oldest first, each `{ text, edits }`: one to three edits after the one before. */
export function generateAvroHistory(seed, length) {
  const draft = new Draft(seed);
  return Array.from({ length }, (_, index) => {
    const count = index === 0 ? 0 : draft.random.pick([1, 1, 1, 2, 3]);
    const edits = Array.from({ length: count }, () => draft.edit());
    return { text: `${JSON.stringify(serialiseType(draft.root, '', new Set()), null, 2)}\n`, edits };
  });
}

/** `count` pairs of schema texts, each `{ seed, older, newer, edits }`. */
export function generateEvolutions(count, firstSeed = 1) {
  return Array.from({ length: count }, (_, index) => {
    const [older, newer] = generateAvroHistory(firstSeed + index, 2);
    return { seed: firstSeed + index, older: older.text, newer: newer.text, edits: newer.edits };
  });
}
