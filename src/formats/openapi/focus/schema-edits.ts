import type { Cursor } from '../../../documents/cursor.js';
import { pairItems } from '../../../documents/pairing.js';
import { collectReachable, getOrCreate, unique } from '../../../model/collections.js';
import { isJsonObject } from '../../../text/json.js';
import type { Shape, ShapeReader } from './schema-shapes.js';

/** One subschema of the head, and its version at the base. Each list has only the subschemas that lead to an edit. */
export interface SchemaEdit {
  readonly id: number;
  /** Undefined if the subschema is new, or has a new meaning, so that all of it must be compared. It then has no children. */
  readonly base: Shape | undefined;
  readonly head: Shape;
  /** Its alternatives are added or reordered, or its discriminator is edited. */
  hasEditedUnion: boolean;
  /** The properties that are added or removed, or that become required or optional. */
  editedNames: readonly string[];
  conjuncts: readonly SchemaEdit[];
  branches: readonly SchemaEdit[];
  members: readonly (readonly [key: string, edit: SchemaEdit])[];
}

/** Finds the edits between the schemas of two versions, and the paths that lead to them. */
export class SchemaEditGraph {
  private readonly baseShapes: ShapeReader;
  private readonly headShapes: ShapeReader;
  private readonly isUnchanged: (base: Cursor, head: Cursor) => boolean;
  /** By the value at the head, then by the value at the base. */
  private readonly editsByValue = new Map<unknown, Map<unknown, SchemaEdit>>();
  private readonly edits: SchemaEdit[] = [];

  constructor(baseShapes: ShapeReader, headShapes: ShapeReader, isUnchanged: (base: Cursor, head: Cursor) => boolean) {
    this.baseShapes = baseShapes;
    this.headShapes = headShapes;
    this.isUnchanged = isUnchanged;
  }

  /** Returns undefined if the versions are written alike. The result is complete after `build`. */
  add(base: Cursor | undefined, head: Cursor): SchemaEdit | undefined {
    const getKey = (cursor: Cursor): unknown => (isJsonObject(cursor.value) ? cursor.value : cursor);
    const byBase = getOrCreate(this.editsByValue, getKey(head), () => new Map<unknown, SchemaEdit>());
    const existing = byBase.get(base && getKey(base));
    if (existing || (base && this.isUnchanged(base, head))) return existing;
    if (base && !this.hasSameKeywords(base, head)) return this.add(undefined, head);
    const edit: SchemaEdit = {
      id: this.edits.length,
      base: base && this.baseShapes.read(base),
      head: this.headShapes.read(head),
      hasEditedUnion: false,
      editedNames: [],
      conjuncts: [],
      branches: [],
      members: [],
    };
    byBase.set(base && getKey(base), edit);
    this.edits.push(edit);
    return edit;
  }

  /** Returns the edits that lead to more than documentation. */
  build(): ReadonlySet<SchemaEdit> {
    const parents = new Map<SchemaEdit, SchemaEdit[]>();
    for (const edit of this.edits) {
      this.addChildren(edit);
      for (const child of [...edit.conjuncts, ...edit.branches, ...edit.members.map(([, member]) => member)])
        getOrCreate(parents, child, () => []).push(edit);
    }
    const relevant = collectReachable(
      this.edits.filter(({ base, hasEditedUnion, editedNames }) => !base || hasEditedUnion || editedNames.length > 0),
      (edit) => parents.get(edit) ?? [],
    );
    for (const edit of relevant) {
      edit.conjuncts = edit.conjuncts.filter((child) => relevant.has(child));
      edit.branches = edit.branches.filter((child) => relevant.has(child));
      edit.members = edit.members.filter(([, child]) => relevant.has(child));
    }
    return relevant;
  }

  /** Any other edit of a value's subschemas, such as of `readOnly`, can expose the members that it does not touch. */
  private hasSameKeywords(base: Cursor, head: Cursor): boolean {
    const [baseParts = [], headParts = []] = [
      this.baseShapes.graph.listConjuncts(base).map((part) => this.baseShapes.read(part)),
      this.headShapes.graph.listConjuncts(head).map((part) => this.headShapes.read(part)),
    ];
    const isSame = (basePart: Shape, headPart: Shape | undefined): boolean =>
      headPart !== undefined &&
      basePart.getKeywordText() === headPart.getKeywordText() &&
      basePart.conjuncts.length === headPart.conjuncts.length &&
      pairBranches(basePart, headPart).removed.length === 0;
    return baseParts.length === headParts.length && baseParts.every((part, index) => isSame(part, headParts[index]));
  }

  private addChildren(edit: SchemaEdit): void {
    const { base, head } = edit;
    if (!base) return;
    edit.conjuncts = head.conjuncts.flatMap((part, index) => this.add(base.conjuncts[index], part) ?? []);
    const { pairs, added } = pairBranches(base, head);
    edit.branches = [...pairs, ...added.map((branch) => [undefined, branch] as const)].flatMap(
      ([baseBranch, headBranch]) => this.add(baseBranch, headBranch) ?? [],
    );
    edit.members = [...head.members].flatMap(([key, member]) => {
      const child = this.add(base.members.get(key), member);
      return child ? [[key, child] as const] : [];
    });
    edit.hasEditedUnion = added.length > 0 || base.getUnionText() !== head.getUnionText();
    const listNames = ({ members, required }: Shape): string[] => [
      ...[...members.keys()].flatMap((key) => (key.startsWith('.') ? key.slice(1) : [])),
      ...required,
    ];
    edit.editedNames = unique([base, head].flatMap(listNames)).filter(
      (name) => describeProperty(base, name) !== describeProperty(head, name),
    );
  }
}

/** Returns the empty string if `shape` neither declares nor requires the property. */
export function describeProperty({ members, required }: Shape, name: string): string {
  return `${members.has(`.${name}`) ? 'declared' : ''}${required.includes(name) ? 'required' : ''}`;
}

/** Pairs named alternatives by their names, and the others in their order. */
function pairBranches(base: Shape, head: Shape): ReturnType<typeof pairItems<Cursor>> {
  const getName = (branch: Cursor): string =>
    branch.get('$ref').text ??
    (/\/(any|one)Of\/\d+$/.test(branch.pointer ?? '')
      ? `${branch.get('type').value}`
      : `${branch.document.source.path}${branch.pointer}`);
  return pairItems(base.branches, head.branches, getName);
}
