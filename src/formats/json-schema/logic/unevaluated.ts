import { getOrCreate } from '../../../model/collections.js';
import { getStructuralHash } from '../read/hashes.js';
import { collectConjuncts, getChild, getChildren, listChildren, type SchemaNode } from '../read/node.js';
import { getPattern } from './pattern.js';
import {
  createAllTerm,
  createAnyTerm,
  createEnumTerm,
  createNotTerm,
  createTerm,
  type Origin,
  type Term,
} from './term.js';

type Compile = (node: SchemaNode) => Term;

/** A node that evaluates the same value, when all its guards pass. */
interface Contributor {
  readonly node: SchemaNode;
  readonly guards: readonly Term[];
}

const MAX_CONTRIBUTORS = 5000;
const MAX_GUARDED_PATTERNS = 4;

const createPatternTerm = (source: string): Term => createTerm({ op: 'pattern', pattern: getPattern(source) });

/** Passes the names that are not listed and match no pattern. */
export function createOtherNamesTerm(names: readonly string[], patterns: readonly string[]): Term {
  return createAllTerm([createEnumTerm(names), ...patterns.map(createPatternTerm)].map((term) => createNotTerm(term)));
}

/** Returns undefined on an unresolved reference or beyond `MAX_CONTRIBUTORS`. */
function collectContributors(root: SchemaNode, compile: Compile): Contributor[] | undefined {
  const contributors: Contributor[] = collectConjuncts([root]).map((node) => ({ node, guards: [] }));
  for (const { node, guards } of contributors) {
    if (node.unresolved !== undefined || contributors.length > MAX_CONTRIBUTORS) return undefined;
    const addContributor = (child: SchemaNode, guard: Term): void => {
      for (const schemaNode of collectConjuncts([child]))
        contributors.push({ node: schemaNode, guards: [...guards, guard] });
    };
    for (const branch of listChildren(node, 'anyOf', 'oneOf', 'if')) addContributor(branch, compile(branch));
    for (const condition of listChildren(node, 'if').map(compile)) {
      for (const child of listChildren(node, 'then')) addContributor(child, condition);
      for (const child of listChildren(node, 'else')) addContributor(child, createNotTerm(condition));
    }
    for (const keyword of ['dependentSchemas', 'dependencies']) {
      for (const [name, child] of getChildren(node, keyword))
        addContributor(child, createNotTerm(createNotTerm(createTerm({ op: 'required', name }))));
    }
  }
  return contributors;
}

function createOpaqueTerm(node: SchemaNode, keyword: string): Term {
  const reason = `what \`${keyword}\` covers depends on which subschemas match`;
  return createTerm({ op: 'opaque', identity: `${keyword} ${getStructuralHash(node)}`, reason }, { node, keyword });
}

export function compileUnevaluatedProperties(root: SchemaNode, compile: Compile): Term[] {
  const keyword = 'unevaluatedProperties';
  const unevaluatedSchema = getChild(root, keyword);
  if (!unevaluatedSchema) return [];
  const contributors = collectContributors(root, compile);
  if (!contributors) return [createOpaqueTerm(root, keyword)];
  const evaluatesAllProperties = ({ node }: Contributor): boolean =>
    node.children.has('additionalProperties') || (node !== root && node.children.has(keyword));
  const unconditional = contributors.filter(({ guards }) => guards.length === 0);
  const guarded = contributors.filter(({ guards }) => guards.length > 0);
  if (unconditional.some(evaluatesAllProperties)) return [];
  const guardedPatterns = [...groupGuardsByKey(guarded, 'patternProperties')];
  if (guardedPatterns.length > MAX_GUARDED_PATTERNS) return [createOpaqueTerm(root, keyword)];

  const listKeys = (nodes: readonly Contributor[], map: string): string[] =>
    nodes.flatMap(({ node }) => [...getChildren(node, map).keys()]);
  const patterns = listKeys(unconditional, 'patternProperties');
  const origin = { node: root, keyword };
  const common = { value: compile(unevaluatedSchema), closes: unevaluatedSchema.never };
  const exemptions = guarded.filter(evaluatesAllProperties).map(({ guards }) => createAllTerm(guards));
  const others = createOtherNamesTerm(listKeys(contributors, 'properties'), patterns);
  // One clause for each set of those patterns that a name can match.
  const clauses = Array.from({ length: 2 ** guardedPatterns.length }, (_, set) => {
    const matchedPatterns = guardedPatterns.filter((_, index) => set & (1 << index));
    const tests = guardedPatterns.map((guards) =>
      matchedPatterns.includes(guards) ? createPatternTerm(guards[0]) : createNotTerm(createPatternTerm(guards[0])),
    );
    const names = tests.length > 0 ? createAllTerm([others, ...tests]) : others;
    const clause = createTerm({ op: 'members', names, declares: !unevaluatedSchema.never, ...common }, origin);
    return addExemptions(clause, [...matchedPatterns.flatMap(([, guardTerms]) => guardTerms), ...exemptions], origin);
  });
  const alwaysEvaluated = new Set(listKeys(unconditional, 'properties'));
  for (const [name, guardTerms] of groupGuardsByKey(guarded, 'properties')) {
    const matches = (source: string): boolean | undefined => getPattern(source).matches(name);
    if (alwaysEvaluated.has(name) || patterns.some(matches)) continue;
    if (listKeys(contributors, 'patternProperties').map(matches).includes(undefined))
      return [createOpaqueTerm(root, keyword)];
    const byPattern = guardedPatterns.flatMap(([source, guards]) => (matches(source) ? guards : []));
    const clause = createTerm({ op: 'property', name, ...common }, origin);
    clauses.push(addExemptions(clause, [...guardTerms, ...byPattern, ...exemptions], { ...origin, name }));
  }
  return clauses;
}

function addExemptions(clause: Term, exemptions: readonly Term[], origin: Origin): Term {
  return exemptions.length === 0 ? clause : createAnyTerm([clause, ...exemptions], origin);
}

function groupGuardsByKey(guarded: readonly Contributor[], keyword: string): Map<string, Term[]> {
  const guardTerms = new Map<string, Term[]>();
  for (const { node, guards } of guarded) {
    const guardTerm = createAllTerm(guards);
    for (const name of getChildren(node, keyword).keys()) getOrCreate(guardTerms, name, () => []).push(guardTerm);
  }
  return guardTerms;
}

export function compileUnevaluatedItems(root: SchemaNode, compile: Compile): Term[] {
  const keyword = 'unevaluatedItems';
  const unevaluatedSchema = getChild(root, keyword);
  if (!unevaluatedSchema) return [];
  const contributors = collectContributors(root, compile);
  if (!contributors) return [createOpaqueTerm(root, keyword)];
  const countEvaluatedItems = ({ node }: Contributor): number =>
    node.children.has('items') || (node !== root && node.children.has(keyword))
      ? Infinity
      : getChildren(node, 'prefixItems').size;
  const from = Math.max(...contributors.filter(({ guards }) => guards.length === 0).map(countEvaluatedItems));
  if (from === Infinity) return [];
  if (contributors.some(({ node }) => node.draft === 2020 && node.children.has('contains'))) {
    return [createOpaqueTerm(root, keyword)];
  }
  const [value, origin] = [compile(unevaluatedSchema), { node: root, keyword }];
  const listExemptions = (index: number): Term[] =>
    contributors
      .filter((contributor) => countEvaluatedItems(contributor) > index)
      .map(({ guards }) => createAllTerm(guards));
  const tail = Math.max(...contributors.map(countEvaluatedItems).filter(Number.isFinite));
  const indexes = Array.from({ length: tail - from }, (_, offset) => from + offset);
  return [
    ...indexes.map((index) =>
      addExemptions(createTerm({ op: 'item', index, value }, origin), listExemptions(index), origin),
    ),
    addExemptions(createTerm({ op: 'items', from: tail, value }, origin), listExemptions(tail), origin),
  ];
}
