import { qualifyName } from '../../../text/dotted-names.js';
import { createSyntaxProblem } from '../../rules.js';
import { SCALARS } from '../scalars.js';
import type { ProtoFile } from '../syntax/file.js';
import { decodeBytes } from '../syntax/literals.js';
import {
  type FieldSyntax,
  findOption,
  type MessageSyntax,
  type OptionSyntax,
  type Scope,
  type TextSpan,
  type TypeSyntax,
} from '../syntax/tree.js';
import { findAmbiguities } from './ambiguities.js';
import {
  createTypeCache,
  type Field,
  type Message,
  type Module,
  type NamedType,
  type UnknownType,
  type ValueType,
} from './model.js';
import { listVisibleModules, resolveName } from './names.js';

/** proto2 and proto3 are sets of feature defaults, as editions are. */
const FEATURE_DEFAULTS = {
  field_presence: { proto2: 'EXPLICIT', proto3: 'IMPLICIT', editions: 'EXPLICIT' },
  enum_type: { proto2: 'CLOSED', proto3: 'OPEN', editions: 'OPEN' },
  repeated_field_encoding: { proto2: 'EXPANDED', proto3: 'PACKED', editions: 'PACKED' },
  utf8_validation: { proto2: 'NONE', proto3: 'VERIFY', editions: 'VERIFY' },
  message_encoding: { proto2: 'LENGTH_PREFIXED', proto3: 'LENGTH_PREFIXED', editions: 'LENGTH_PREFIXED' },
} as const;

/** An element inside a message, or at the top of its file. */
interface DeclarationContext {
  readonly module: Module;
  readonly parent: Message | undefined;
}

/** Resolves a file against its imports, which are built already. */
export function buildModule(file: ProtoFile, imports: readonly (Module | undefined)[]): Module {
  const { tree, error } = file.getSyntax();
  const module: Module = {
    file,
    tree,
    package: tree.package?.text ?? '',
    imports,
    types: new Map(),
    extensions: [],
    unknown: [],
    fatal: error ? [createSyntaxProblem(error)] : [],
    uses: new Set(),
    broken: false,
    reachesUnknownName: false,
    isSnapshot: false,
  };
  const fileContext = { module, parent: undefined };
  for (const syntax of tree.types) declareType(syntax, fileContext);
  const messages = [...module.types.values()].filter((type) => type.kind === 'message');
  for (const parent of messages) {
    const context = { module, parent };
    for (const syntax of parent.syntax.members) resolveFieldTypes(syntax, context, parent.fieldTypes);
  }
  addExtensions(tree, fileContext);
  for (const parent of messages) addExtensions(parent.syntax, { module, parent });
  for (const problem of findAmbiguities(module)) module.fatal.push(problem);
  // A broken import matters only if a type comes, or may come, from it.
  const dependencies = module.unknown.length > 0 ? listVisibleModules(module) : [...module.uses];
  module.broken = module.fatal.length > 0 || dependencies.some((other) => other.broken);
  module.reachesUnknownName = module.unknown.length > 0 || dependencies.some((other) => other.reachesUnknownName);
  return module;
}

const getScopeName = ({ module, parent }: DeclarationContext): string => parent?.name ?? module.package;

function resolveFeature(
  context: DeclarationContext,
  options: readonly OptionSyntax[],
  name: keyof typeof FEATURE_DEFAULTS,
): string {
  const { tree } = context.module;
  if (tree.dialect !== 'editions') return FEATURE_DEFAULTS[name][tree.dialect];
  const option = `features.${name}`;
  let value = findOption(options, option);
  for (let outer = context.parent; outer && !value; outer = outer.parent) {
    value = findOption(outer.syntax.options, option);
  }
  return (value ?? findOption(tree.options, option))?.text ?? FEATURE_DEFAULTS[name].editions;
}

/** A registry that prints a schema from its descriptor writes a map as a list of such entries. */
function isMapEntry(syntax: TypeSyntax): boolean {
  return findOption(syntax.options, 'map_entry')?.text === 'true';
}

/** Builds its fields lazily, because most messages of an earlier version are never accessed. */
class LazyMessage implements Message {
  readonly kind = 'message';
  readonly name: string;
  readonly module: Module;
  readonly parent: Message | undefined;
  readonly syntax: MessageSyntax;
  readonly nested: NamedType[] = [];
  readonly fieldTypes: ValueType[] = [];
  readonly cache = createTypeCache();
  #members: Field[] | undefined;

  constructor(name: string, syntax: MessageSyntax, { module, parent }: DeclarationContext) {
    this.name = name;
    this.module = module;
    this.parent = parent;
    this.syntax = syntax;
  }

  get members(): Field[] {
    this.#members ??= this.peekMembers();
    return this.#members;
  }

  peekMembers(): Field[] {
    return this.#members ?? buildMembers(this, this.fieldTypes);
  }
}

/** Builds the fields that `message` declares, with types in the order of `Message.fieldTypes`. */
export function buildMembers(message: Message, fieldTypes: readonly ValueType[]): Field[] {
  const context = { module: message.module, parent: message };
  const types = fieldTypes.values();
  return message.syntax.members.map((syntax) => buildField(syntax, context, types, false));
}

function declareType(syntax: TypeSyntax, context: DeclarationContext): void {
  const { module, parent } = context;
  const name = qualifyName(getScopeName(context), syntax.name.text);
  if (module.types.has(name) || isMapEntry(syntax)) return;
  let type: NamedType;
  if (syntax.kind === 'message') type = new LazyMessage(name, syntax, context);
  else {
    const members = syntax.members.map((value) => {
      const { text } = value.name;
      return { name: text, path: `${name}.${text}`, number: value.number, jsonName: text, module, syntax: value };
    });
    const closed = resolveFeature(context, syntax.options, 'enum_type') === 'CLOSED';
    type = { kind: 'enum', name, module, parent, syntax, members, closed, cache: createTypeCache() };
  }
  module.types.set(name, type);
  parent?.nested.push(type);
  if (type.kind === 'message') for (const inner of type.syntax.types) declareType(inner, { module, parent: type });
}

/** Records the module that a type name resolves to, or that it is unresolved. `memberName` is the field or `extend` that uses it. */
function resolveType(token: TextSpan, context: DeclarationContext, memberName: string): NamedType | UnknownType {
  const { module } = context;
  const type = resolveName(module, token.text, getScopeName(context));
  if (!type) module.unknown.push({ token, path: qualifyName(getScopeName(context), memberName) });
  else if (type.module !== module) module.uses.add(type.module);
  return type ?? { kind: 'unknown', name: token.text.replace(/^\./, '') };
}

/** Appends the type of a field to `types`, and for a map also the type of its keys. */
function resolveFieldTypes(syntax: FieldSyntax, context: DeclarationContext, types: ValueType[]): void {
  const { key, value } = getTypeTokens(syntax, context.parent);
  types.push(SCALARS.get(value.text) ?? resolveType(value, context, syntax.name.text));
  if (key) types.push(SCALARS.get(key.text) ?? resolveType(key, context, syntax.name.text));
}

function getTypeTokens(
  syntax: FieldSyntax,
  parent: Message | undefined,
): { key: TextSpan | undefined; value: TextSpan } {
  const entry =
    syntax.label?.text === 'repeated' &&
    parent?.syntax.types.find((inner) => isMapEntry(inner) && `.${syntax.type.text}`.endsWith(`.${inner.name.text}`));
  const [key, value] = entry && entry.kind === 'message' ? entry.members : [];
  return key && value ? { key: key.type, value: value.type } : { key: syntax.mapKey, value: syntax.type };
}

/** Takes the field's types from `types`, which `resolveFieldTypes` has listed. */
function buildField(
  syntax: FieldSyntax,
  context: DeclarationContext,
  types: Iterator<ValueType>,
  extension: boolean,
): Field {
  const name = syntax.name.text;
  const path = qualifyName(getScopeName(context), name);
  const feature = (feature: keyof typeof FEATURE_DEFAULTS): string => resolveFeature(context, syntax.options, feature);
  const type: ValueType = types.next().value;
  const key: ValueType | undefined = getTypeTokens(syntax, context.parent).key && types.next().value;
  const cardinality = key
    ? 'repeated'
    : resolveCardinality(syntax, feature('field_presence'), extension || type.kind === 'message');
  const packable =
    cardinality === 'repeated' &&
    !key &&
    (type.kind === 'enum' || (type.kind === 'scalar' && type.encoding !== 'bytes'));
  const packedOption = findOption(syntax.options, 'packed')?.text;
  return {
    name,
    path,
    number: syntax.number,
    jsonName: extension ? `[${path}]` : getJsonName(syntax),
    module: context.module,
    syntax,
    type,
    key,
    cardinality,
    oneof: syntax.oneof,
    extension,
    delimited: syntax.group || (type.kind === 'message' && !key && feature('message_encoding') === 'DELIMITED'),
    packed: packable && (packedOption ? packedOption === 'true' : feature('repeated_field_encoding') === 'PACKED'),
    verifiesUtf8: feature('utf8_validation') === 'VERIFY',
  };
}

function resolveCardinality(syntax: FieldSyntax, presence: string, alwaysHasPresence: boolean): Field['cardinality'] {
  const label = syntax.label?.text;
  if (label === 'repeated' || label === 'required' || label === 'optional') return label;
  if (syntax.oneof !== undefined) return 'optional';
  if (presence === 'LEGACY_REQUIRED') return 'required';
  return presence === 'IMPLICIT' && !alwaysHasPresence ? 'implicit' : 'optional';
}

function getJsonName(syntax: FieldSyntax): string {
  const explicitName = findOption(syntax.options, 'json_name');
  return explicitName
    ? decodeBytes(explicitName.text)
    : syntax.name.text.replace(/_+(.?)/g, (_, next: string) => next.toUpperCase());
}

function addExtensions(scope: Scope, context: DeclarationContext): void {
  const { module } = context;
  for (const block of scope.extends) {
    const extendee = resolveType(block.extendee, context, block.extendee.text);
    for (const syntax of block.fields) {
      const types: ValueType[] = [];
      resolveFieldTypes(syntax, context, types);
      const field = buildField(syntax, context, types.values(), true);
      module.extensions.push({ kind: 'extension', name: field.path, extendee, field });
      if (extendee.kind !== 'message' || extendee.module !== module) continue;
      extendee.members.push(field);
      extendee.fieldTypes.push(...types);
    }
  }
}
