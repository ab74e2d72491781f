import { getOrCreate, unique } from '../../model/collections.js';
import type { ElementDetails } from '../../model/element-details.js';
import type { SourceLocation } from '../../model/source.js';
import { type FieldNode, isRecordNode, type TypeId, type TypeNode } from '../../model/type-graph.js';
import { getMember } from '../../text/json.js';
import { getFieldDetails, getTypeDetails } from './details.js';
import { getTypeSignature, listMeanings } from './logical-types.js';
import {
  type Field,
  getBranches,
  getDefiningFile,
  getFieldLocation,
  getFieldPath,
  getTypeLocation,
  isCollection,
  isNamed,
  listSubtypes,
  type Named,
  proposeFix,
  type Type,
} from './model.js';
import { getDefinitionLayout } from './wire-layout.js';

const KINDS = { record: 'record', enum: 'enum', fixed: 'scalar' } as const;

const nodeCache = new WeakMap<Named, TypeNode>();

/** Converts a named type to the format-independent model. */
export function getTypeNode(type: Named): TypeNode {
  return getOrCreate(nodeCache, type, () => new AvroTypeNode(type));
}

/** The named types in a type expression. */
export function listTypeNodes(type: Type): TypeNode[] {
  return listSubtypes(type).filter(isNamed).map(getTypeNode);
}

/** Nodes are classes with lazy members, because a revision can have tens of thousands and most are read only by name. */
class AvroTypeNode implements TypeNode {
  readonly format = 'avro';
  readonly name: string;
  readonly file: string;
  readonly namespace: string;
  readonly shortName: string;
  readonly kind: TypeNode['kind'];
  readonly location: SourceLocation;
  readonly inline: boolean;
  readonly toleratesUnknownSymbols: boolean;
  private readonly type: Named;
  private cachedFields: readonly FieldNode[] | undefined;
  private cachedShape: string | undefined;
  private cachedDetails: ElementDetails | undefined;

  constructor(type: Named) {
    this.type = type;
    this.name = type.name;
    this.file = getDefiningFile(type);
    this.namespace = type.namespace;
    this.shortName = type.shortName;
    this.kind = KINDS[type.kind];
    this.location = getTypeLocation(type);
    this.inline = type.definition.parent !== undefined && !type.definition.outline.syntax.hasNoInlineTypes;
    this.toleratesUnknownSymbols = type.kind === 'enum' && type.defaultSymbol !== undefined;
  }

  get branchNames(): readonly string[] {
    return [this.name, ...this.type.aliases];
  }

  get fields(): readonly FieldNode[] {
    const { type } = this;
    this.cachedFields ??=
      type.kind === 'record' ? [...type.getFields().values()].map((field) => new AvroFieldNode(field)) : [];
    return this.cachedFields;
  }

  get shape(): string {
    this.cachedShape ??= `${this.type.kind} ${JSON.stringify(getShapeContent(this.type))}`;
    return this.cachedShape;
  }

  getDetails(): ElementDetails {
    this.cachedDetails ??= getTypeDetails(this.type);
    return this.cachedDetails;
  }

  getWireLayout(): ReturnType<TypeNode['getWireLayout']> {
    return getDefinitionLayout(this.type);
  }

  getAttribute(name: string): ReturnType<TypeNode['getAttribute']> {
    const value = getMember(this.type.json, name);
    if (value === undefined) return undefined;
    return { value: typeof value === 'bigint' ? String(value) : value, location: getTypeLocation(this.type, name) };
  }

  setAttribute(name: string, value: string | number): ReturnType<TypeNode['setAttribute']> {
    return proposeFix(this.type, `Set "${name}" to ${JSON.stringify(value)}`, (editor) =>
      editor.setAttribute(this.type.json, name, value),
    )[0];
  }
}

function getShapeContent(type: Named): unknown[] {
  if (type.kind === 'record')
    return Array.from(type.getFields().values(), (field) => [field.name, getTypeSignature(field.type)]);
  return type.kind === 'enum' ? [...type.symbols] : [type.size, listMeanings(type)[0]?.label];
}

const NO_USES: readonly TypeId[] = [];

class AvroFieldNode implements FieldNode {
  readonly name: string;
  private readonly field: Field;
  private cachedLocation: SourceLocation | undefined;
  private cachedSignature: string | undefined;
  private cachedUses: readonly TypeId[] | undefined;
  private cachedDetails: ElementDetails | undefined;

  constructor(field: Field) {
    this.field = field;
    this.name = field.name;
  }

  get path(): string {
    return getFieldPath(this.field);
  }

  get keys(): readonly string[] {
    return [this.name, ...this.field.aliases];
  }

  get location(): SourceLocation {
    this.cachedLocation ??= getFieldLocation(this.field);
    return this.cachedLocation;
  }

  get signature(): string {
    this.cachedSignature ??= getTypeSignature(this.field.type);
    return this.cachedSignature;
  }

  get valueSignature(): string {
    const values = getBranches(this.field.type).filter((branch) => branch.kind !== 'null');
    return values.map(getTypeSignature).join(' | ') || 'null';
  }

  get collection(): boolean {
    return getBranches(this.field.type).some(isCollection);
  }

  get uses(): readonly TypeId[] {
    if (!this.cachedUses) {
      const types = listSubtypes(this.field.type).filter(isNamed);
      this.cachedUses =
        types.length === 0 ? NO_USES : unique(types).map((type) => ({ name: type.name, file: getDefiningFile(type) }));
    }
    return this.cachedUses;
  }

  listTypes(): TypeNode[] {
    return listTypeNodes(this.field.type);
  }

  listUnresolvedNames(): string[] {
    return listSubtypes(this.field.type).flatMap((subtype) => (subtype.kind === 'unresolved' ? subtype.name : []));
  }

  listRecords(): TypeNode[] {
    return this.listTypes().filter(isRecordNode);
  }

  matchesBreakId(breakId: string): boolean {
    return `${breakId} `.startsWith(`${this.path} `);
  }

  getDetails(): ElementDetails {
    this.cachedDetails ??= getFieldDetails(this.field);
    return this.cachedDetails;
  }
}
