import { getOrCreate } from '../../../model/collections.js';
import { DIRECTIONS, type Direction } from '../../../model/mode.js';
import type { Difference } from '../../format.js';
import type { TypePath } from '../example/datum.js';
import { listMeanings } from '../logical-types.js';
import { type Field, getBranches, isCollection, isNamed, type Named, type RecordType, type Type } from '../model.js';
import { findReaderCandidates, findWriterFields, Readability } from '../resolution.js';
import type { AvroSchema } from '../schema.js';
import type { Comparison } from './comparison.js';
import { type FieldsToCompare, findFieldsToCompare } from './fields-to-compare.js';
import { inferBranchRenames } from './rename-heuristics.js';

/** A field that exists in both versions. Undefined denotes the schema roots. */
type FieldPair = { readonly oldField: Field; readonly newField: Field } | undefined;

/** Two versions of a named type, where one is read with the other. */
export interface TypePair<Kind extends Named = Named> {
  readonly oldType: Kind;
  readonly newType: Kind;
  /** The pairs of records that have a field of this type. */
  readonly parents: { readonly pair: TypePair; readonly direction: Direction }[];
  /** The result of an earlier comparison, if cached. The traversal then skips this pair. */
  readonly cachedDifferences: readonly Difference[] | undefined;
  /** Empty unless they are records. */
  readonly fieldsToCompare: FieldsToCompare;
  /** For each direction in which they are compared, the shortest path to the writer's type. */
  readonly writerPaths: Partial<Record<Direction, TypePath>>;
  /** For each direction, the nearest field on that path whose type name differs between the versions. */
  readonly renamedAt: Partial<Record<Direction, RenamedTypeUse>>;
}

/** A field whose type counts as renamed. Against the baseline, the same two types may have counted as unrelated. */
export interface RenamedTypeUse {
  readonly fieldPair: FieldPair;
  readonly writerPath: TypePath;
}

/** A writer type, at the end of `writerPath`, and the corresponding reader type. */
export interface TypeMatch {
  readonly direction: Direction;
  readonly writerPath: TypePath;
  readonly reader: Type;
}

/** The result of resolving one version of a field against the other, if they are not identical. */
export interface FieldComparison {
  readonly fieldPair: FieldPair;
  readonly unreadable: TypeMatch[];
  /** Readable, but through a promotion or with a logical type. */
  readonly converted: TypeMatch[];
  /** The directions in which both versions of a field have a default, and the defaults are not identical. */
  readonly defaultDiffers: Direction[];
  /** The record pair that contains the field. */
  readonly parent: TypePair | undefined;
}

/** Returns the cached differences between two versions of a type, if any. */
export type DifferenceLookup = (oldNamed: Named, newNamed: Named) => readonly Difference[] | undefined;

/** Converts (reader, writer) to (old, new), and vice versa. */
export function orderByDirection<T>(direction: Direction, first: T, second: T): [T, T] {
  return direction === 'backward' ? [second, first] : [first, second];
}

export function listComparedDirections({ writerPaths }: TypePair): Direction[] {
  return DIRECTIONS.filter((direction) => writerPaths[direction]);
}

/** Matches the types and fields of two versions as a reader would, in each direction, breadth first. */
export class Walk {
  readonly oldSchema: AvroSchema;
  readonly newSchema: AvroSchema;
  /** Outermost first. */
  readonly pairs: TypePair[] = [];
  readonly comparedFields: FieldComparison[] = [];
  private readonly pairsByNewType = new Map<Named, TypePair[]>();
  private readonly comparedFieldsByNewField = new Map<Field | undefined, FieldComparison[]>();
  private readonly renamesByReader = new Map<Type, Map<Type, [older: Named, newer: Named][]>>();
  private readonly lookUp: DifferenceLookup;
  private readonly readability = new Readability();
  private direction: Direction = 'backward';
  private queue: { fields: readonly Field[]; writer: RecordType; writerPath: TypePath; pair: TypePair }[] = [];
  /** The records whose fields are being visited. */
  private currentPair: TypePair | undefined;

  /** Whether a result depends on the other types in the two schemas. */
  dependsOnRootSchemas = false;

  private readonly isEitherInBoth = (oldNamed: Named, newNamed: Named): boolean => {
    this.dependsOnRootSchemas = true;
    return this.newSchema.getTypeNames().has(oldNamed.name) || this.oldSchema.getTypeNames().has(newNamed.name);
  };

  constructor({ oldSchema, newSchema }: Comparison, lookUp: DifferenceLookup) {
    this.lookUp = lookUp;
    this.oldSchema = oldSchema;
    this.newSchema = newSchema;
    for (const direction of DIRECTIONS) this.run(direction);
  }

  private run(direction: Direction): void {
    this.direction = direction;
    this.queue = [];
    this.currentPair = undefined;
    const [reader, writer] = orderByDirection(direction, this.oldSchema.root, this.newSchema.root);
    const writerPath = { type: writer };
    if (isNamed(reader) && isNamed(writer) && reader.kind === writer.kind) this.addPair(reader, writer, writerPath);
    else this.visit(reader, writerPath, undefined);
    for (const { fields, writer, writerPath, pair } of this.queue) {
      this.currentPair = pair;
      this.visitFields(fields, writer, writerPath);
    }
  }

  private visitFields(fields: readonly Field[], writer: RecordType, writerPath: TypePath): void {
    const written = writer.getFields();
    for (const field of fields) {
      const source = field.aliases.length === 0 ? written.get(field.name) : findWriterFields(field, writer)[0];
      if (!source) continue;
      const hasTwoDefaults =
        field.default !== source.default && field.default !== undefined && source.default !== undefined;
      if (field.type === source.type && !hasTwoDefaults) continue;
      const fieldPair =
        this.direction === 'backward' ? { oldField: source, newField: field } : { oldField: field, newField: source };
      if (hasTwoDefaults) this.getFieldComparison(fieldPair).defaultDiffers.push(this.direction);
      this.visit(field.type, { type: source.type, field: source, parent: writerPath }, fieldPair);
    }
  }

  private visit(reader: Type, writerPath: TypePath, fieldPair: FieldPair): void {
    const { direction } = this;
    const writer = writerPath.type;
    if (writer.kind === 'union') {
      for (const type of writer.branches) {
        if (isNamed(type) || !getBranches(reader).includes(type))
          this.visit(reader, { type, parent: writerPath }, fieldPair);
      }
      return;
    }
    const match = this.findReaderMatch(reader, writerPath);
    if (!match) this.getFieldComparison(fieldPair).unreadable.push({ direction, writerPath, reader });
    else if (isNamed(match) && isNamed(writer)) this.addPair(match, writer, writerPath, { fieldPair, writerPath });
    else if (isCollection(match) && isCollection(writer))
      this.visit(match.element, { type: writer.element, parent: writerPath }, fieldPair);
    else if (match.kind !== writer.kind || listMeanings(match).length + listMeanings(writer).length > 0)
      this.getFieldComparison(fieldPair).converted.push({ direction, writerPath, reader: match });
  }

  private findReaderMatch(reader: Type, { type: writer, field, parent }: TypePath): Type | undefined {
    const candidates = findReaderCandidates(reader, writer);
    if (candidates.length > 1)
      return candidates.find((type) => this.readability.canRead(type, writer)) ?? candidates[0];
    if (candidates.length === 1 || !isNamed(writer)) return candidates[0];
    const written = !field && parent?.type.kind === 'union' ? parent.type : writer;
    const cached = getOrCreate(this.renamesByReader, reader, () => new Map<Type, [Named, Named][]>());
    const renames = getOrCreate(cached, written, () =>
      inferBranchRenames(...orderByDirection(this.direction, reader, written), this.isEitherInBoth),
    );
    return renames.map((pair) => orderByDirection(this.direction, ...pair)).find(([, other]) => other === writer)?.[0];
  }

  private addPair(reader: Named, writer: Named, writerPath: TypePath, renamedUse?: RenamedTypeUse): void {
    const [oldNamed, newNamed] = orderByDirection(this.direction, reader, writer);
    const cached = this.currentPair && this.lookUp(oldNamed, newNamed);
    if (cached?.length === 0) return;
    const others = getOrCreate(this.pairsByNewType, newNamed, () => []);
    let pair = others.find((other) => other.oldType === oldNamed);
    if (!pair) {
      const areRecords = !cached && oldNamed.kind === 'record' && newNamed.kind === 'record';
      const fieldsToCompare = areRecords ? findFieldsToCompare(oldNamed, newNamed) : { backward: [], forward: [] };
      pair = {
        oldType: oldNamed,
        newType: newNamed,
        parents: [],
        cachedDifferences: cached,
        fieldsToCompare,
        writerPaths: {},
        renamedAt: {},
      };
      others.push(pair);
      this.pairs.push(pair);
    }
    if (this.currentPair) pair.parents.push({ pair: this.currentPair, direction: this.direction });
    if (pair.writerPaths[this.direction]) return;
    pair.writerPaths[this.direction] = writerPath;
    pair.renamedAt[this.direction] =
      oldNamed.shortName === newNamed.shortName ? this.currentPair?.renamedAt[this.direction] : renamedUse;
    if (writer.kind === 'record' && !pair.cachedDifferences)
      this.queue.push({ fields: pair.fieldsToCompare[this.direction], writer, writerPath, pair });
  }

  private getFieldComparison(fieldPair: FieldPair): FieldComparison {
    const cached = getOrCreate(this.comparedFieldsByNewField, fieldPair?.newField, () => []);
    let comparedField = cached.find((other) => other.fieldPair?.oldField === fieldPair?.oldField);
    if (!comparedField) {
      comparedField = {
        fieldPair,
        unreadable: [],
        converted: [],
        defaultDiffers: [],
        parent: this.currentPair,
      };
      cached.push(comparedField);
      this.comparedFields.push(comparedField);
    }
    return comparedField;
  }
}
