import { areListsEqual, getOrCreate } from '../../model/collections.js';
import { createComponentDigester } from '../../text/graph-digest.js';
import { computeSha256 } from '../../text/hash.js';
import { getDefault } from './link/defaults.js';
import {
  type Extension,
  type Field,
  isField,
  isNamed,
  listContainedTypes,
  type Member,
  type NamedType,
} from './link/model.js';
import { type GrpcService, MESSAGE_ROLES, type Method } from './link/services.js';
import { getTextIdentity } from './syntax/file.js';
import type { FileSyntax, OptionSyntax, Scope } from './syntax/tree.js';

// The gate skips versions with equal digests, so a digest covers every option and property that is not listed here.

/**
 * These are hashed by their effect on the linked model, so that another syntax for the same setting is not a change.
 */
const RESOLVED_OPTIONS =
  /^(default|json_name|packed|features(\.(field_presence|enum_type|repeated_field_encoding|utf8_validation|message_encoding))?)$/;

/** These options control where generated code goes. A type that moves to another file is still the same type. */
const GENERATOR_OPTIONS =
  /^(java_(package|outer_classname|multiple_files)|go_package|csharp_namespace|objc_class_prefix|php_\w*(namespace|prefix)|ruby_package|swift_prefix|optimize_for|cc_enable_arenas)$/;

function hashJson(value: unknown): string {
  return computeSha256(JSON.stringify(value), 'base64url');
}

function serializeOptions(options: readonly OptionSyntax[]): string[] {
  return options
    .filter(({ name }) => !RESOLVED_OPTIONS.test(name) && !GENERATOR_OPTIONS.test(name))
    .map(({ name, value }) => `${name} ${value.kind} ${value.text}`)
    .sort();
}

function toMemberDigestInput({ module, path, syntax, ...properties }: Member): unknown {
  return [properties, serializeOptions(syntax.options)];
}

function toFieldDigestInput(field: Field): unknown {
  const { type, key, ...properties } = field;
  return [
    toMemberDigestInput(properties),
    type.kind,
    type.name,
    key?.name,
    field.syntax.label !== undefined,
    getDefault(field)?.value,
  ];
}

/** An enum's values give a field its default, and a required field needs them all. */
function toFieldDigestInputWithEnum(field: Field): unknown {
  return [toFieldDigestInput(field), field.type.kind === 'enum' && getLocalDigest(field.type)];
}

/** Equal for identically declared members. Of a field's type, only the name is included. */
export function getMemberSignature(member: Member): string {
  return JSON.stringify(isField(member) ? toFieldDigestInput(member) : toMemberDigestInput(member));
}

/** Equal for types to which the same options apply. */
export function getOptionsSignature({ module, syntax }: NamedType): string {
  return JSON.stringify([serializeOptions(module.tree.options), serializeOptions(syntax.options)]);
}

/** A method's messages are included by name only, because they are separate subjects. */
export function getMethodSignature(method: Method): string {
  const types = MESSAGE_ROLES.map((side) => [method.syntax[side].streams, method[side].name]);
  return JSON.stringify([method.name, types, serializeOptions(method.syntax.options)]);
}

export function computeServiceDigest({ name, syntax, methods }: GrpcService): string {
  return hashJson([name, serializeOptions(syntax.options), [...methods.values()].map(getMethodSignature).sort()]);
}

function toDeclarationDigestInput(type: NamedType): unknown {
  const compareByNumber = (a: Member, b: Member): number => a.number - b.number;
  if (type.kind === 'enum') {
    const { module, parent, syntax, members, cache, ...properties } = type;
    return [properties, members.toSorted(compareByNumber).map(toMemberDigestInput), members[0]?.number];
  }
  const { kind, name, syntax, nested } = type;
  return [
    { kind, name },
    type.peekMembers().toSorted(compareByNumber).map(toFieldDigestInputWithEnum),
    nested.map(({ name }) => name).sort(),
    syntax.oneofs.flatMap(({ text, options }) => serializeOptions(options).map((option) => `${text} ${option}`)).sort(),
    syntax.extensionRanges.toSorted((a, b) => a.from - b.from),
    serializeOptions(syntax.extensionRangeOptions),
  ];
}

/** The digests that a declaration last had, with their inputs other than its text. */
interface DigestMemo {
  readonly context: string;
  readonly resolvedNames: readonly string[];
  readonly localDigest: string;
  childDigests?: readonly string[];
  digest?: string;
}

/** A file is linked again whenever a file that it imports changes, and most of its types then stay as they were. */
const memosByText = new WeakMap<object, DigestMemo>();
const contextsByTree = new WeakMap<FileSyntax, string>();

/** What a type's digest takes from the rest of its file. Versions of a file can share a type's syntax. */
export function getFileContext(tree: FileSyntax): string {
  const listExtensions = (scope: Scope): unknown[] => [
    ...scope.extends,
    ...scope.types.flatMap((type) =>
      type.kind === 'message' ? listExtensions(type).map((block) => [type.name.text, block]) : [],
    ),
  ];
  const serialize = (): string =>
    JSON.stringify([
      tree.dialect,
      tree.package?.text,
      tree.options.map(({ name, value }) => [name, value.kind, value.text]),
      listExtensions(tree),
    ]);
  return getOrCreate(contextsByTree, tree, serialize);
}

/** The digest of a type's local declarations. The message types of its fields are included by name only. */
export function getLocalDigest(type: NamedType): string {
  type.cache.localDigest ??= getDigestMemo(type).localDigest;
  return type.cache.localDigest;
}

function getDigestMemo(type: NamedType): DigestMemo {
  const { module, syntax } = type;
  const resolvedNames = listResolvedNames(type);
  const identity = getTextIdentity(syntax);
  const cached = memosByText.get(identity);
  const context = getFileContext(module.tree);
  if (cached?.context === context && areListsEqual(cached.resolvedNames, resolvedNames)) return cached;
  const reserved = [syntax.reservedNumbers.toSorted((a, b) => a.from - b.from), syntax.reservedNames.toSorted()];
  const localDigest = hashJson([
    module.package,
    toDeclarationDigestInput(type),
    reserved,
    getOptionsSignature(type),
    syntax.visibility,
  ]);
  const memo = { context, resolvedNames, localDigest };
  memosByText.set(identity, memo);
  return memo;
}

/** A type's only dependency on other files: what the type names of its fields resolve to. */
function listResolvedNames(type: NamedType): string[] {
  const names: string[] = [];
  for (const fieldType of type.kind === 'message' ? type.fieldTypes : []) {
    if (fieldType.kind !== 'scalar')
      names.push(fieldType.kind, fieldType.kind === 'enum' ? getLocalDigest(fieldType) : fieldType.name);
  }
  return names;
}

// FROZEN: the digest of a topic's key is hashed into fingerprints.
function hashComponent(component: readonly NamedType[]): [NamedType, string][] {
  const childDigests: string[] = [];
  for (const type of component)
    for (const { cache } of listContainedTypes(type)) if (cache.digest !== undefined) childDigests.push(cache.digest);
  const computeSharedDigest = (): string => hashJson([component.map(getLocalDigest).sort(), childDigests.toSorted()]);
  const [type] = component;
  if (!type || component.length > 1) {
    const sharedDigest = computeSharedDigest();
    return component.map((member) => [member, `${sharedDigest}:${member.name}`]);
  }
  const memo = getDigestMemo(type);
  type.cache.localDigest = memo.localDigest;
  if (!memo.digest || !areListsEqual(memo.childDigests ?? [], childDigests))
    [memo.digest, memo.childDigests] = [`${computeSharedDigest()}:${type.name}`, childDigests];
  return [[type, memo.digest]];
}

/** The digest of a type and all types that it contains. Mutually recursive types share one hash. */
export const getTypeDigest = createComponentDigester<NamedType>(listContainedTypes, hashComponent, {
  get: (type) => type.cache.digest,
  set(type, digest) {
    type.cache.digest = digest;
  },
});

export function computeExtensionDigest({ extendee, field }: Extension): string {
  return hashJson([
    extendee.name,
    toFieldDigestInputWithEnum(field),
    isNamed(field.type) ? getTypeDigest(field.type) : '',
  ]);
}
