import { createDigester, createFieldStore } from '../../../text/graph-digest.js';
import { isJsonObject, type JsonValue, stringifyJson } from '../../../text/json.js';
import type { SchemaNode } from '../read/node.js';
import type { Numeric } from './decimal.js';
import type { Pattern } from './pattern.js';

/** The kinds of value, as bits. Every value is of exactly one. */
export const KIND = { string: 1, integer: 2, fraction: 4, boolean: 8, object: 16, array: 32, null: 64 } as const;
export const NUMBER = KIND.integer | KIND.fraction;
export const ANY_KIND = 127;

export type Scalar = null | boolean | number | bigint | string;

/** A single test. It passes every value of a kind that it does not apply to, as `minLength` passes a number. */
export type Test =
  | { op: 'type'; kinds: number }
  | { op: 'enum'; values: ReadonlyMap<string, Scalar> }
  | { op: 'bound'; limit: Numeric; upper: boolean; exclusive: boolean }
  | { op: 'multipleOf'; factor: Numeric }
  | { op: 'size'; kind: number; limit: number; upper: boolean }
  | { op: 'pattern'; pattern: Pattern }
  | { op: 'required'; name: string }
  | { op: 'property'; name: string; value: Term; closes?: boolean }
  /**
   * Applies to each property whose name passes `names`. `closes` marks the constraint that forbids undeclared
   * properties.
   */
  | { op: 'members'; names: Term; value: Term; declares: boolean; closes?: boolean }
  | { op: 'item'; index: number; value: Term }
  | { op: 'items'; from: number; value: Term }
  | { op: 'contains'; minCount: number; value: Term }
  | { op: 'unique' }
  /** A test that cannot be evaluated. It is only known to equal another one with the same identity. */
  | { op: 'opaque'; identity: string; reason: string };

type Connective =
  | { op: 'all' | 'any'; parts: readonly Term[] }
  | { op: 'not'; part: Term }
  /** Accepts every value. It records that the writer may declare what `part` declares. */
  | { op: 'maybe'; part: Term };

/** The keyword that a term was compiled from. Without a keyword, the term represents the entire node. */
export interface Origin {
  readonly node: SchemaNode;
  readonly keyword?: string;
  readonly name?: string;
}

/** A schema as a formula. */
export type Term = (Test | Connective) & { readonly id: number; readonly origin?: Origin; digest: string | undefined };

export type TermOf<Op extends Term['op']> = Term & { op: Op };

let nextTermId = 0;

export function createTerm<Body extends Test | Connective>(body: Body, origin?: Origin): Body & Term {
  return Object.assign(body, { id: nextTermId++, origin, digest: undefined }) as Body & Term;
}

export const createAllTerm = (parts: readonly Term[], origin?: Origin): Term =>
  createTerm({ op: 'all', parts }, origin);
export const createAnyTerm = (parts: readonly Term[], origin?: Origin): Term =>
  createTerm({ op: 'any', parts }, origin);
export const createNotTerm = (part: Term, origin?: Origin): Term => createTerm({ op: 'not', part }, origin);
export const createKindTerm = (kinds: number, origin?: Origin): Term => createTerm({ op: 'type', kinds }, origin);

export function getScalarKey(value: Scalar): string {
  return typeof value === 'number' && Number.isInteger(value) ? String(BigInt(value)) : stringifyJson(value);
}

export function isScalar(value: JsonValue): value is Scalar {
  return typeof value !== 'object' || value === null;
}

/** A term that passes only `values`. Arrays and objects are expanded, so that `enum` contains only scalars. */
export function createEnumTerm(values: readonly JsonValue[], origin?: Origin): Term {
  const scalars = new Map(values.filter(isScalar).map((value) => [getScalarKey(value), value]));
  const structures = values.filter((value) => !isScalar(value)).map(createStructureTerm);
  if (structures.length === 0) return createTerm({ op: 'enum', values: scalars }, origin);
  return createAnyTerm([createTerm({ op: 'enum', values: scalars }), ...structures], origin);
}

function createStructureTerm(value: JsonValue): Term {
  const kind = getKind(value);
  const entries = Object.entries(value ?? {});
  const memberTerms = entries.flatMap(([name, item], index): Term[] =>
    kind === KIND.array
      ? [createTerm({ op: 'item', index, value: createEnumTerm([item]) })]
      : [createTerm({ op: 'required', name }), createTerm({ op: 'property', name, value: createEnumTerm([item]) })],
  );
  const sizes = [true, false].map((upper) => createTerm({ op: 'size', kind, limit: entries.length, upper }));
  return createAllTerm([createKindTerm(kind), ...sizes, ...memberTerms]);
}

export function getKind(value: JsonValue): number {
  if (value === null) return KIND.null;
  if (Array.isArray(value)) return KIND.array;
  if (isJsonObject(value)) return KIND.object;
  if (typeof value === 'string') return KIND.string;
  if (typeof value === 'boolean') return KIND.boolean;
  return typeof value === 'bigint' || Number.isInteger(value) ? KIND.integer : KIND.fraction;
}

/** The kinds of value that a test can reject. */
export function getTestedKinds(test: Term): number {
  switch (test.op) {
    case 'type':
      return ANY_KIND & ~test.kinds;
    case 'size':
      return test.kind;
    case 'bound':
    case 'multipleOf':
      return NUMBER;
    case 'pattern':
      return KIND.string;
    case 'required':
    case 'property':
    case 'members':
      return KIND.object;
    case 'item':
    case 'items':
    case 'contains':
    case 'unique':
      return KIND.array;
    default:
      return ANY_KIND;
  }
}

function getOperands(term: Term): readonly Term[] {
  if ('parts' in term) return term.parts;
  if ('part' in term) return [term.part];
  if (term.op === 'members') return [term.names, term.value];
  return 'value' in term ? [term.value] : [];
}

function getTermLabel(term: Term): string {
  switch (term.op) {
    case 'type':
      return `type ${term.kinds}`;
    case 'enum':
      return `enum ${[...term.values.keys()].sort()}`;
    case 'bound':
      return `bound ${term.upper} ${term.exclusive} ${term.limit}`;
    case 'multipleOf':
      return `multipleOf ${term.factor}`;
    case 'size':
      return `size ${term.kind} ${term.upper} ${term.limit}`;
    case 'pattern':
      return `pattern ${term.pattern.source}`;
    case 'required':
    case 'property':
      return `${term.op} ${term.name}`;
    case 'item':
      return `item ${term.index}`;
    case 'items':
      return `items ${term.from}`;
    case 'contains':
      return `contains ${term.minCount}`;
    case 'opaque':
      return `opaque ${term.identity}`;
    default:
      return term.op;
  }
}

/** Terms with equal digests pass the same values. */
export const getTermDigest = createDigester<Term>({
  getLabel: getTermLabel,
  getChildren: getOperands,
  isUnordered: (term) => 'parts' in term,
  store: createFieldStore('digest'),
});

/** Whether the term is an empty conjunction, which passes every value. */
export function isTrivial(term: Term): boolean {
  return term.op === 'all' && term.parts.length === 0;
}
