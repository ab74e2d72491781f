import type { Cursor } from '../../../documents/cursor.js';
import { getOrCreate } from '../../../model/collections.js';
import { isJsonObject } from '../../../text/json.js';
import { describeProperty, type SchemaEdit } from './schema-edits.js';
import { haveDistinctTags, ITEMS, MAP_VALUES, type Shape, type ShapeReader } from './schema-shapes.js';

/** Under these keywords, a property or an item matters even if the schema does not declare it. */
const MEMBER_CONSTRAINTS = [
  ...['patternProperties', 'propertyNames', 'minProperties', 'maxProperties', 'unevaluatedProperties', 'prefixItems'],
  ...[
    'contains',
    'unevaluatedItems',
    'not',
    'if',
    'dependencies',
    'dependentRequired',
    'dependentSchemas',
    '$dynamicRef',
  ],
];

/** The circumstances of a value, as bits. The same edit may be a break in one and not in another. */
export const CONTEXT = { request: 1, readOnly: 2, writeOnly: 4, overlapping: 8 } as const;

/** Collects what the schemas of one earlier version say about the values that an edit touches. */
export class SchemaSummary {
  /** If there are none, the edit cannot break the version. */
  readonly facts = new Set<string>();
  /** They matter only together with `facts`. */
  readonly contextFacts = new Set<string>();
  private readonly shapes: ShapeReader;
  private readonly isStrict: boolean;
  private readonly visited = new Map<Shape, Set<number>>();
  private readonly described = new Set<Shape>();
  private readonly queue: [Shape, SchemaEdit, number][] = [];
  private readonly overlaps = new Map<Shape, boolean>();

  /** With `isStrict`, an open object may have sent any value under a name that it does not declare. */
  constructor(shapes: ShapeReader, isStrict: boolean) {
    this.shapes = shapes;
    this.isStrict = isStrict;
  }

  /** `schema` and `edit` describe the same value. */
  add(schema: Cursor, edit: SchemaEdit, context: number): void {
    this.enqueue(this.shapes.read(schema), edit, context);
    for (let next = this.queue.pop(); next; next = this.queue.pop()) this.visit(...next);
  }

  private enqueue(shape: Shape, edit: SchemaEdit, outerContext: number): void {
    let context = outerContext;
    if (shape.isReadOnly) context |= CONTEXT.readOnly;
    if (shape.isWriteOnly) context |= CONTEXT.writeOnly;
    const visited = getOrCreate(this.visited, shape, () => new Set());
    if (visited.size === visited.add(edit.id * 16 + context).size) return;
    if (edit.base) this.queue.push([shape, edit, context]);
    else this.addEntireSchema(shape, `${edit.id} ${context}`);
  }

  /** Each subschema is described once, however many new schemas it is compared with. */
  private addEntireSchema(root: Shape, label: string): void {
    this.facts.add(`${label} ${locate(root)}`);
    const pending = [root];
    for (let shape = pending.pop(); shape; shape = pending.pop()) {
      if (this.described.size === this.described.add(shape).size) continue;
      this.facts.add(`${locate(shape)} ${describeShape(shape)}`);
      for (const children of [shape.conjuncts, shape.branches, shape.members.values()])
        for (const child of children) pending.push(this.shapes.read(child));
    }
  }

  /** Pairs each subschema of the value with each edit of it, unless tags show that they are different alternatives. */
  private visit(shape: Shape, edit: SchemaEdit, context: number): void {
    const isDistinct = (old: Shape, { base, head }: SchemaEdit): boolean =>
      haveDistinctTags(old, head) && (!base || haveDistinctTags(old, base));
    for (const part of edit.conjuncts) this.enqueue(shape, part, context);
    for (const branch of edit.branches) if (!isDistinct(shape, branch)) this.enqueue(shape, branch, context);
    for (const part of shape.conjuncts) this.enqueue(this.shapes.read(part), edit, context);
    const branchContext = this.hasOverlappingBranches(shape) ? context | CONTEXT.overlapping : context;
    for (const cursor of shape.branches) {
      const branch = this.shapes.read(cursor);
      if (!isDistinct(branch, edit)) this.enqueue(branch, edit, branchContext);
    }
    const addFact = (text: string): void => void this.facts.add(`${edit.id} ${context} ${locate(shape)} ${text}`);
    if (edit.hasEditedUnion) this.facts.add(`${edit.id} ${context}`);
    if (edit.hasEditedUnion && shape.branches.length > 0) addFact(shape.getUnionText());
    if (edit.members.length + edit.editedNames.length === 0) return;
    if (this.constrainsUndeclaredMembers(shape, edit)) addFact(describeShape(shape));
    for (const name of edit.editedNames) {
      const isNewlyRequired = context & CONTEXT.request && edit.head.required.includes(name);
      const isClosed = shape.cursor.get('additionalProperties').value === false;
      const description = describeProperty(shape, name);
      if (description || isClosed || ((isNewlyRequired || this.isStrict) && shape.members.size > 0))
        addFact(`${name} ${description} ${isClosed}`);
    }
    for (const [key, memberEdit] of edit.members) {
      const keys = key === MAP_VALUES ? shape.members.keys() : key === ITEMS ? [key] : [key, MAP_VALUES];
      for (const memberKey of keys) {
        const member = shape.members.get(memberKey);
        if (member) this.enqueue(this.shapes.read(member), memberEdit, context);
      }
      const isUndeclared = key !== ITEMS && shape.members.size > 0 && !shape.members.has(key);
      if (isUndeclared && (this.isStrict || shape.required.includes(key.slice(1)))) addFact(key);
    }
  }

  /** An object without properties may contain any, and an array without `items` too. */
  private constrainsUndeclaredMembers({ cursor, conjuncts, branches, members }: Shape, edit: SchemaEdit): boolean {
    const { value } = cursor;
    if (!isJsonObject(value)) return true;
    // An unknown target is undecidable as a whole, at the baseline too.
    if ('$ref' in value && members.size === 0)
      return 'additionalProperties' in value || MEMBER_CONSTRAINTS.some((keyword) => keyword in value);
    const types = [value.type ?? ['object', 'array']].flat();
    const editsItems = edit.members.some(([key]) => key === ITEMS);
    if (!types.includes('object') && !(editsItems && types.includes('array'))) return false;
    if (conjuncts.length + branches.length + members.size === 0 || members.has(MAP_VALUES)) return true;
    return value.additionalProperties === true || MEMBER_CONSTRAINTS.some((keyword) => keyword in value);
  }

  /** One of such alternatives may accept a value that an edit removes from another. */
  private hasOverlappingBranches(shape: Shape): boolean {
    const mayOverlap = (): boolean => {
      const containers = shape.branches
        .filter((branch) => !/^(null|boolean|integer|number|string)$/.test(branch.get('type').text ?? ''))
        .map((branch) => this.shapes.read(branch));
      const overlapping = containers.filter((branch) =>
        containers.some((other) => other !== branch && !haveDistinctTags(branch, other)),
      );
      for (const { cursor } of overlapping) {
        for (const part of this.shapes.graph.listConjuncts(cursor).map((conjunct) => this.shapes.read(conjunct)))
          this.contextFacts.add(`${locate(part)} ${part.required}`);
      }
      return overlapping.length > 0;
    };
    return shape.branches.length > 1 && getOrCreate(this.overlaps, shape, mayOverlap);
  }
}

const locate = ({ cursor }: Shape): string => `${cursor.document.source.path}#${cursor.pointer}`;

function describeShape(shape: Shape): string {
  return [shape.getKeywordText(), shape.getUnionText(), [...shape.members.keys()], shape.required].join('\0');
}
