import { collectReachable, lazy } from '../../../model/collections.js';
import { DIRECTIONS, type Direction } from '../../../model/mode.js';
import type { RegistryChecks } from '../../../model/registry.js';
import type { JsonValue } from '../../../text/json.js';
import { compileTerm } from '../logic/compile.js';
import { computeKinds } from '../logic/outline.js';
import { isTrivial, KIND, NUMBER } from '../logic/term.js';
import { CONTENT_SCHEMA } from '../read/drafts.js';
import { getStructuralHash } from '../read/hashes.js';
import {
  collectConjuncts,
  findRequiredArray,
  getChildren,
  getSourceKeyword,
  hasKeyword,
  listChildren,
  type SchemaNode,
} from '../read/node.js';
import { describeKeyword } from './describe-keyword.js';
import type { SchemaEdit } from './edit.js';
import type { Mismatch } from './mismatch.js';
import { listParentValues } from './value-path.js';
import { findDeclaringNode, listViewNodes, type View, type ViewPair } from './view.js';

type Checks = RegistryChecks['jsonSchema'];
type Nodes = readonly SchemaNode[];

/** Predicts a registry's own check of two versions, which goes keyword by keyword. */
export class RegistryPredictor {
  private readonly checks: Checks;
  /** The subschemas of both versions that the registry reaches without passing a keyword that it ignores. */
  private readonly getComparedNodes: () => ReadonlySet<SchemaNode>;

  constructor({ jsonSchema: checks }: RegistryChecks, oldRoot: SchemaNode, newRoot: SchemaNode) {
    this.checks = checks;
    const ignored = [
      CONTENT_SCHEMA,
      ...(checks.ignoredKeywords ?? []),
      ...(checks.ignoresConditions ? ['then', 'else'] : []),
    ];
    this.getComparedNodes = lazy(() =>
      collectReachable([oldRoot, newRoot], (node) =>
        listChildren(node, ...[...node.children.keys()].filter((keyword) => !ignored.includes(keyword))),
      ),
    );
  }

  /** Whether the registry finds a mismatch of the `strict` policy. */
  detectsMismatch(mismatch: Mismatch): boolean {
    const { cause } = mismatch;
    const { checks } = this;
    if (mismatch.uncertainty !== undefined || cause.kind === 'overlap') return false;
    if (mismatch.conditional && checks.ignoresConditions) return false;
    // A declared property is compared with the other version's pattern. Two patterns are not compared.
    const isNamed = listParentValues(mismatch).every((parent) => parent.isNamed);
    const comparedCount = [mismatch.oldView, mismatch.newView].filter((view) => this.isCompared(view)).length;
    if (comparedCount < (isNamed ? 1 : 2)) return false;
    const [writer, reader] = orientPair(mismatch, mismatch.direction);
    switch (cause.kind) {
      case 'keyword':
        if (checks.ignoredKeywords?.includes(cause.keyword)) return false;
        return (
          !(checks.ignoresExclusiveFlags && BOUND.test(cause.keyword)) ||
          findTightened(writer, reader, checks).some(([keyword]) => BOUND.test(keyword))
        );
      case 'required':
        return !checks.allowsRequiredWithDefault || detectsRequired(writer, cause.node, cause.name);
      case 'property':
        return !checks.ignoredKeywords?.some((keyword) => isOnlyConstrainedBy(keyword, writer, cause.node, cause.name));
      default:
        return true;
    }
  }

  /** What the registry refuses by the look of it, even where the same values stay valid. */
  findRefusedSpellings(pair: ViewPair): { edit: SchemaEdit; direction: Direction }[] {
    if (!this.isCompared(pair.oldView) || !this.isCompared(pair.newView)) return [];
    return DIRECTIONS.flatMap((direction) => {
      const [writer, reader] = orientPair(pair, direction);
      if (writer.some(({ never }) => never)) return [];
      return [...findTightened(writer, reader, this.checks), ...findNarrowedUnion(writer, reader)].map(
        ([keyword, node]) => ({
          edit: describeKeyword(pair, keyword, node),
          direction,
        }),
      );
    });
  }

  private isCompared({ entry }: View): boolean {
    return entry.some((node) => this.getComparedNodes().has(node));
  }
}

function orientPair({ oldView, newView }: ViewPair, direction: Direction): [writer: Nodes, reader: Nodes] {
  return direction === 'backward'
    ? [listViewNodes(oldView), listViewNodes(newView)]
    : [listViewNodes(newView), listViewNodes(oldView)];
}

/** A name under `required` counts only if the same subschema declares that property, and gives it no default. */
function detectsRequired(writer: Nodes, requirer: SchemaNode, name: string): boolean {
  const property = getChildren(requirer, 'properties').get(name);
  if (!property || !findRequiredArray(requirer, name)) return false;
  if (collectConjuncts([property]).some(({ values }) => values.has('default'))) return false;
  // An open object may gain a property that allows every value, required or not.
  const isOpen = !writer.some(
    (node) =>
      hasKeyword(node, 'patternProperties') ||
      listChildren(node, 'additionalProperties').some((child) => child.never || !isTrivial(compileTerm(child))),
  );
  return !(isOpen && !findDeclaringNode(writer, name) && isTrivial(compileTerm(property)));
}

/** Whether `keyword` is the only reason for which `reader` can refuse the property `name`. */
function isOnlyConstrainedBy(keyword: string, writer: Nodes, reader: SchemaNode, name: string): boolean {
  if (!hasKeyword(reader, keyword)) return false;
  const isDeclared = getChildren(reader, 'properties').has(name);
  if (keyword === 'patternProperties') return isDeclared && findDeclaringNode(writer, name) !== undefined;
  return keyword === 'unevaluatedProperties' && !isDeclared && !hasKeyword(reader, 'additionalProperties');
}

type TighteningPredicate = (writer: JsonValue, reader: JsonValue) => boolean;

const isIncreased: TighteningPredicate = (writer, reader) => Number(reader) > Number(writer);
const isDecreased: TighteningPredicate = (writer, reader) => Number(reader) < Number(writer);

const BOUND = /imum$/;

/** `kinds` are the kinds of value that the keyword applies to. */
const TIGHTENINGS: readonly (readonly [keyword: string, kinds: number, TighteningPredicate])[] = [
  ['pattern', KIND.string, (writer, reader) => writer !== reader],
  ['minimum', NUMBER, isIncreased],
  ['exclusiveMinimum', NUMBER, isIncreased],
  ['minLength', KIND.string, isIncreased],
  ['minItems', KIND.array, isIncreased],
  ['minProperties', KIND.object, isIncreased],
  ['maximum', NUMBER, isDecreased],
  ['exclusiveMaximum', NUMBER, isDecreased],
  ['maxLength', KIND.string, isDecreased],
  ['maxItems', KIND.array, isDecreased],
  ['maxProperties', KIND.object, isDecreased],
];

function getKeywordValue(node: SchemaNode, keyword: string, checks: Checks): JsonValue | undefined {
  if (!checks.ignoresExclusiveFlags) return node.values.get(keyword);
  return [...node.values].find(([normalized]) => getSourceKeyword(node, normalized) === keyword)?.[1];
}

function findTightened(writer: Nodes, reader: Nodes, checks: Checks): [string, SchemaNode][] {
  return TIGHTENINGS.flatMap(([keyword, kinds, tightens]): [string, SchemaNode][] => {
    const writerValues = writer.flatMap((node) => getKeywordValue(node, keyword, checks) ?? []);
    const node = reader.find((candidate) => {
      const readerValue = getKeywordValue(candidate, keyword, checks);
      return (
        readerValue !== undefined &&
        (computeKinds([candidate]) & kinds) !== 0 &&
        writerValues.every((value) => tightens(value, readerValue))
      );
    });
    // 0 is the default of `minLength`, `minItems` and `minProperties`.
    return node && !(/^min[LIP]/.test(keyword) && node.values.get(keyword) === 0) ? [[keyword, node]] : [];
  });
}

/** Distinct alternatives are matched one to one, and `oneOf` counts as narrower than `buildAlternatives`. */
function findNarrowedUnion(writer: Nodes, reader: Nodes): [string, SchemaNode][] {
  const countBranches = (node: SchemaNode): number => listChildren(node, 'anyOf', 'oneOf').length;
  const [writerUnion, readerUnion] = [writer.find(countBranches), reader.find(countBranches)];
  if (!writerUnion || !readerUnion) return [];
  const distinctCount = new Set(listChildren(writerUnion, 'anyOf', 'oneOf').map(getStructuralHash)).size;
  const becomesExclusive =
    writerUnion.children.has('anyOf') && !readerUnion.children.has('anyOf') && countBranches(writerUnion) > 1;
  return becomesExclusive || countBranches(readerUnion) < distinctCount ? [['anyOf', readerUnion]] : [];
}
