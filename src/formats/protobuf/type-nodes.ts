import { getOrCreate } from '../../model/collections.js';
import type { ElementDetails } from '../../model/element-details.js';
import type { FixProposal } from '../../model/raw-finding.js';
import type { SourceLocation } from '../../model/source.js';
import type { FieldNode, TypeId, TypeNode } from '../../model/type-graph.js';
import type { WireLayout } from '../../model/wire-layout.js';
import { createReplacement } from '../../text/layout.js';
import { getMemberId } from './compare/difference.js';
import { getFieldDetails, getTypeDetails } from './details.js';
import { createFixProposal, insertInBody } from './edits.js';
import { isBuiltIn } from './link/built-ins.js';
import {
  createModuleLocation,
  type Field,
  formatFieldType,
  formatLabelledFieldType,
  getMemberLocation,
  getNestedTypes,
  getShortName,
  getTypeLocation,
  isNamed,
  type Module,
  type NamedType,
} from './link/model.js';
import { listVisibleModules } from './link/names.js';
import { decodeBytes, parseNumberLiteral } from './syntax/literals.js';
import type { OptionValue } from './syntax/tree.js';
import { getDefinitionLayout } from './wire-layout.js';

/** A file's messages and enums, in the format-independent model. */
export function listTypeNodes(module: Module): TypeNode[] {
  return isBuiltIn(module) ? [] : [...module.types.values()].map(getTypeNode);
}

export function findTypeNode(module: Module, name: string): TypeNode | undefined {
  const type = isBuiltIn(module) ? undefined : module.types.get(name);
  return type && getTypeNode(type);
}

const nodeCache = new WeakMap<NamedType, TypeNode>();

export function getTypeNode(type: NamedType): TypeNode {
  return getOrCreate(nodeCache, type, () => new ProtoTypeNode(type));
}

// The nodes are classes because an object literal with closures takes several times the memory, and `--all` creates one
// for each type and field.

class ProtoTypeNode implements TypeNode {
  readonly format = 'protobuf';
  readonly name: string;
  readonly file: string;
  readonly namespace: string;
  readonly shortName: string;
  readonly kind: TypeNode['kind'];
  readonly location: SourceLocation;
  readonly inline: boolean;
  readonly branchNames: readonly string[];
  readonly toleratesUnknownSymbols: boolean;
  readonly #type: NamedType;
  #fields: readonly FieldNode[] | undefined;
  #details: ElementDetails | undefined;

  constructor(type: NamedType) {
    this.name = type.name;
    this.file = type.module.file.source.path;
    this.namespace = type.module.package;
    this.shortName = getShortName(type);
    this.kind = type.kind === 'message' ? 'record' : 'enum';
    this.location = getTypeLocation(type);
    this.inline = type.parent !== undefined;
    this.branchNames = [type.name];
    this.toleratesUnknownSymbols = type.kind === 'enum' && !type.closed;
    this.#type = type;
  }

  get fields(): readonly FieldNode[] {
    this.#fields ??= this.#type.kind === 'message' ? this.#type.members.map((field) => new ProtoFieldNode(field)) : [];
    return this.#fields;
  }

  get shape(): string {
    return formatShape(this.#type);
  }

  listNestedTypes(): TypeNode[] {
    return getNestedTypes(this.#type).map(getTypeNode);
  }

  getDetails(): ElementDetails {
    this.#details ??= getTypeDetails(this.#type);
    return this.#details;
  }

  getWireLayout(): WireLayout {
    return getDefinitionLayout(this.#type);
  }

  getAttribute(name: string): ReturnType<TypeNode['getAttribute']> {
    const value = findOptionBySuffix(this.#type, name);
    return value && { value: parseAttributeValue(value), location: createModuleLocation(this.#type.module, value) };
  }

  setAttribute(name: string, value: string | number): FixProposal | undefined {
    return setOption(this.#type, name, value);
  }
}

function formatShape(type: NamedType): string {
  const members =
    type.kind === 'message'
      ? type.members.map(
          (field) => `${field.number} ${field.name} ${formatLabelledFieldType(field)} ${field.oneof ?? ''}`,
        )
      : type.members.map((value) => `${value.number} ${value.name}`);
  return `${type.kind} ${members.sort().join(';')}`;
}

const NO_USES: readonly TypeId[] = [];

class ProtoFieldNode implements FieldNode {
  readonly name: string;
  readonly path: string;
  readonly keys: readonly string[];
  readonly location: SourceLocation;
  readonly signature: string;
  readonly valueSignature: string;
  readonly collection: boolean;
  readonly uses: readonly TypeId[];
  readonly #field: Field;
  #details: ElementDetails | undefined;

  constructor(field: Field) {
    const { type } = field;
    this.name = field.name;
    this.path = field.path;
    this.keys = [String(field.number)];
    this.location = getMemberLocation(field);
    this.signature = formatLabelledFieldType(field);
    this.collection = field.cardinality === 'repeated';
    this.valueSignature = this.collection ? this.signature : formatFieldType(field);
    this.uses =
      isNamed(type) && !isBuiltIn(type.module) ? [{ name: type.name, file: type.module.file.source.path }] : NO_USES;
    this.#field = field;
  }

  listTypes(): TypeNode[] {
    const { type } = this.#field;
    return isNamed(type) ? [getTypeNode(type)] : [];
  }

  listUnresolvedNames(): string[] {
    const { type } = this.#field;
    return type.kind === 'unknown' ? [type.name.replace(/^\./, '')] : [];
  }

  listRecords(): TypeNode[] {
    const { type } = this.#field;
    return type.kind === 'message' ? [getTypeNode(type)] : [];
  }

  matchesBreakId(breakId: string): boolean {
    return breakId.startsWith(`${getMemberId(this.#field)}:`);
  }

  getDetails(): ElementDetails {
    this.#details ??= getFieldDetails(this.#field);
    return this.#details;
  }
}

/** `(revision)`, `(acme.revision)` and `(acme.event).revision` all end in "revision". */
function findOptionBySuffix(type: NamedType, name: string): OptionValue | undefined {
  return type.syntax.options.findLast((option) => option.name.replace(/[()]/g, '').split('.').at(-1) === name)?.value;
}

function parseAttributeValue({ kind, text }: OptionValue): string | number | boolean | object {
  if (kind === 'aggregate') return {};
  if (kind === 'string') return decodeBytes(text);
  if (kind === 'number') return parseNumberLiteral(text) ?? text;
  return text === 'true' || text === 'false' ? text === 'true' : text;
}

/** protoc accepts only declared options, so a new one needs a visible extension of that name. */
function setOption(type: NamedType, name: string, value: string | number): FixProposal | undefined {
  const formatLiteral = (quoted: boolean): string => (quoted ? JSON.stringify(String(value)) : String(value));
  const description = `Set the ${name} to ${value}`;
  const current = findOptionBySuffix(type, name);
  if (current)
    return createFixProposal(type.module, description, [
      createReplacement(current, formatLiteral(current.kind === 'string')),
    ]);
  const optionsMessageName = `google.protobuf.${type.kind === 'message' ? 'Message' : 'Enum'}Options`;
  const declared = listVisibleModules(type.module)
    .flatMap((module) => module.extensions)
    .find(({ extendee, field }) => extendee.name === optionsMessageName && field.name === name);
  if (!declared) return undefined;
  const statement = `option (${declared.name}) = ${formatLiteral(declared.field.type.name === 'string')};`;
  return createFixProposal(type.module, description, [insertInBody(type, [statement])]);
}
