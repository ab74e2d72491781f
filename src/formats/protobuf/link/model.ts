import type { SourceFile, SourceLocation, Span } from '../../../model/source.js';
import type { Problem } from '../../format.js';
import type { Scalar } from '../scalars.js';
import type { ProtoFile } from '../syntax/file.js';
import type {
  EnumSyntax,
  FieldSyntax,
  FileSyntax,
  MemberSyntax,
  MessageSyntax,
  NumberRange,
  TextSpan,
} from '../syntax/tree.js';

/**
 * A file whose names are resolved. It is shared by every revision in which it and its transitive imports are the same.
 */
export interface Module {
  readonly file: ProtoFile;
  readonly tree: FileSyntax;
  readonly package: string;
  /** One for each import statement; undefined if unresolved. */
  readonly imports: readonly (Module | undefined)[];
  /** Every message and enum, outer before inner. */
  readonly types: Map<string, NamedType>;
  readonly extensions: Extension[];
  /** Uses of unresolved names. */
  readonly unknown: UnknownName[];
  /** Problems that prevent the file from being compared. */
  readonly fatal: Problem[];
  /** The other modules that its fields take types from. */
  readonly uses: Set<Module>;
  broken: boolean;
  /** Whether it, or a module that it transitively takes types from, uses an unresolved name. */
  reachesUnknownName: boolean;
  /** It was built from a snapshot, and so lacks the file's imports and other declarations. */
  isSnapshot: boolean;
}

export interface UnknownName {
  readonly token: TextSpan;
  /** The full name of the field or scope that contains it. */
  readonly path: string;
}

export interface MemberOutline {
  readonly number: number;
  /** The result of `getMemberIdentity`. */
  readonly identity: string;
  readonly isMap: boolean;
}

/** The numbers and names of a type. They are all that a comparison reads of most intermediate versions. */
export interface TypeOutline {
  readonly members: readonly MemberOutline[];
  readonly reservedNumbers: readonly NumberRange[];
  readonly extensionRanges: readonly NumberRange[];
}

/** What is derived from a type on first use. A WeakMap with an entry for each version costs the garbage collector more. */
export interface TypeCache {
  localDigest: string | undefined;
  digest: string | undefined;
  outline: TypeOutline | undefined;
}

export function createTypeCache(): TypeCache {
  return { localDigest: undefined, digest: undefined, outline: undefined };
}

interface Named {
  readonly name: string;
  readonly cache: TypeCache;
  readonly module: Module;
  readonly parent: Message | undefined;
}

export interface Message extends Named {
  readonly kind: 'message';
  readonly syntax: MessageSyntax;
  /** With the extensions that its own file declares. */
  readonly members: Field[];
  /** The type of each member, followed for a map by the type of its keys. */
  readonly fieldTypes: ValueType[];
  /** Like `members`, but they are not retained if they are built for this call. */
  peekMembers(): readonly Field[];
  readonly nested: NamedType[];
}

export interface Enum extends Named {
  readonly kind: 'enum';
  readonly syntax: EnumSyntax;
  readonly members: readonly Member[];
  /** Readers treat an unknown value as if the field were absent. */
  readonly closed: boolean;
}

export type NamedType = Message | Enum;

/** An unresolved type, identified by the name written in the field. */
export interface UnknownType {
  readonly kind: 'unknown';
  readonly name: string;
}

export type ValueType = Scalar | NamedType | UnknownType;

/** A field or an enum value. */
export interface Member {
  readonly name: string;
  readonly path: string;
  readonly number: number;
  readonly jsonName: string;
  readonly module: Module;
  readonly syntax: MemberSyntax;
}

export interface Field extends Member {
  readonly syntax: FieldSyntax;
  /** For a map, the type of its values. */
  readonly type: ValueType;
  /** Set for a map. */
  readonly key: ValueType | undefined;
  /** `implicit`: a zero is not written. A map is `repeated`. */
  readonly cardinality: 'implicit' | 'optional' | 'required' | 'repeated';
  readonly oneof: string | undefined;
  readonly extension: boolean;
  /** A message between start and end tags, as groups are, and not after its length. */
  readonly delimited: boolean;
  readonly packed: boolean;
  /** Readers reject a string that is not UTF-8. */
  readonly verifiesUtf8: boolean;
}

export interface Extension {
  readonly kind: 'extension';
  readonly name: string;
  readonly extendee: NamedType | UnknownType;
  readonly field: Field;
}

export function isNamed(type: ValueType): type is NamedType {
  return type.kind === 'message' || type.kind === 'enum';
}

export function isField(member: Member): member is Field {
  return 'cardinality' in member;
}

export function getNestedTypes(type: NamedType): NamedType[] {
  return type.kind === 'message' ? type.nested : [];
}

export function getShortName(type: NamedType): string {
  return type.name.slice(type.name.lastIndexOf('.') + 1);
}

/** A class, because a closure for each type and field takes three times the memory. */
class SpanLocation implements SourceLocation {
  readonly source: SourceFile;
  private readonly span: Span;

  constructor(source: SourceFile, span: Span) {
    this.source = source;
    this.span = span;
  }

  getSpan(): Span {
    return { start: this.span.start, end: this.span.end };
  }
}

export function createModuleLocation(module: Module, span: Span): SourceLocation {
  return new SpanLocation(module.file.source, span);
}

export function getTypeLocation(type: NamedType): SourceLocation {
  return createModuleLocation(type.module, type.syntax.name);
}

export function getMemberLocation(member: Member): SourceLocation {
  return createModuleLocation(member.module, member.syntax);
}

export function getPackageLocation(module: Module): SourceLocation {
  return createModuleLocation(module, module.tree.package ?? { start: 0, end: 0 });
}

/** A message's fields, without its extensions. */
export function listDeclaredFields(type: Message): Field[] {
  return type.members.filter((field) => !field.extension);
}

/** The named types of a type's fields, followed by its nested types. */
export function listContainedTypes(type: NamedType): NamedType[] {
  return type.kind === 'enum' ? [] : type.fieldTypes.filter(isNamed).concat(type.nested);
}

// FROZEN: this type notation is hashed into fingerprints.
/** The type without its label, in full names: `map<string, acme.Item>`. */
export function formatFieldType(field: Field): string {
  if (field.key) return `map<${field.key.name}, ${field.type.name}>`;
  return field.delimited ? `group ${field.type.name}` : field.type.name;
}

/** `repeated acme.Item` */
export function formatLabelledFieldType(field: Field): string {
  return field.key || field.cardinality === 'implicit'
    ? formatFieldType(field)
    : `${field.cardinality} ${formatFieldType(field)}`;
}
