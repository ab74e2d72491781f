import { Builder } from '../../formats/avro/builder.js';
import type { Type } from '../../formats/avro/model.js';
import { qualifyName } from '../../formats/avro/names.js';
import { type Definition, Outline } from '../../formats/avro/outline.js';
import { createSchemaSyntax } from '../../formats/avro/read-json.js';
import { type AvroSchema, createAvroSchema } from '../../formats/avro/schema.js';
import { Scope } from '../../formats/avro/scope.js';
import type { AvroSyntax } from '../../formats/avro/syntax.js';
import { EMPTY_WORKSPACE } from '../../formats/empty-workspace.js';
import type { SourceLocation } from '../../model/source.js';
import { computeSha256 } from '../../text/hash.js';
import { type JsonValue, stringifyJson } from '../../text/json.js';
import { type ConnectSchema, NULLABLE_PRIMITIVES, toAvro } from './schemas/connect-schema.js';

export interface LinkedRecord {
  /** Equal for two records exactly when their Avro schemas are. */
  readonly textHash: string;
  /** Undefined if the record is not a valid Avro schema. */
  readonly schema: AvroSchema | undefined;
}

/** Resolves a name in the record itself, or else among the shared definitions. */
class RecordScope extends Scope {
  private readonly shared: Outline;

  constructor(shared: Outline) {
    super(() => EMPTY_WORKSPACE);
    this.shared = shared;
  }

  override resolve(from: Outline, typeName: string, namespace: string): Definition | undefined {
    const name = qualifyName(typeName, namespace);
    return from.byName.get(name) ?? this.shared.byName.get(name) ?? from.byName.get(typeName);
  }
}

/** Builds each of the shared unions once. */
class RecordBuilder extends Builder {
  private readonly unions = new Map<JsonValue | undefined, Type>();

  constructor(shared: Outline) {
    super(new RecordScope(shared));
    for (const json of NULLABLE_PRIMITIVES.values()) this.unions.set(json, super.buildType(json, '', shared));
  }

  override buildType(json: JsonValue | undefined, namespace: string, outline: Outline): Type {
    return this.unions.get(json) ?? super.buildType(json, namespace, outline);
  }
}

/** Links the records of one connector. They reference one definition of each of `sharedStructs` instead of a copy. */
export class AvroLinker {
  private readonly location: SourceLocation;
  private readonly sharedStructs: readonly ConnectSchema[];
  private readonly sharedHash: string;
  private readonly sharedSyntax: AvroSyntax;
  private readonly builder: Builder;

  /** Every element of a record is located at `location`. */
  constructor(location: SourceLocation, sharedStructs: readonly ConnectSchema[]) {
    this.location = location;
    this.sharedStructs = sharedStructs;
    const value = sharedStructs.map((struct) => toAvro(struct));
    this.sharedHash = computeSha256(stringifyJson(value), 'hex');
    const getLocation = (): SourceLocation => location;
    const { source } = location;
    const document = { source, value, getLocation, getKeyLocation: getLocation, findDuplicateKeys: () => [] };
    // An inline row would be attributed to the first table in the connector's file, which all its tables share.
    this.sharedSyntax = { hasNoInlineTypes: true, ...createSchemaSyntax(document) };
    this.builder = new RecordBuilder(new Outline(this.sharedSyntax));
  }

  link(record: ConnectSchema): LinkedRecord {
    const json = toAvro(record, this.sharedStructs);
    const usesShared = record.fields?.some(({ schema }) => this.sharedStructs.includes(schema));
    const main = { json, namespace: '', location: this.location };
    const outline = new Outline({ ...this.sharedSyntax, main });
    return {
      textHash: computeSha256(stringifyJson(json) + (usesShared ? this.sharedHash : ''), 'base64url'),
      schema: outline.errors.length === 0 ? createAvroSchema(main, outline, this.builder) : undefined,
    };
  }
}
