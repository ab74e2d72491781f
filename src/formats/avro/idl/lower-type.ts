import type { Span } from '../../../model/source.js';
import type { SyntaxNode } from '../../../text/json-syntax.js';
import { lowerAnnotations, type Member } from './annotations.js';
import type { TypeExpression, TypeShape } from './ast.js';
import type { RecoverableErrors } from './errors.js';
import { TYPE_KEYWORDS } from './keywords.js';

export function createScalarNode({ start, end }: Span, scalar: SyntaxNode['scalar']): SyntaxNode {
  return { start, end, scalar };
}

/** JSON keys do not appear in IDL, so a key has the span of its value. */
export function createMember(key: string, value: SyntaxNode): Member {
  return { key, keySpan: value, value };
}

export interface TypeContext {
  /** The field or other element that has the type. */
  readonly owner: string;
  readonly recoverableErrors: RecoverableErrors;
}

/** A type as Avro JSON. `T?` has null first, unless `nullLast`: a default must match the first branch. */
export function lowerType(type: TypeExpression, context: TypeContext, nullLast = false): SyntaxNode {
  const node = lowerAnnotated(type, context);
  if (!type.optional) return node;
  const nullNode = createScalarNode({ start: type.end - 1, end: type.end }, 'null');
  return { start: type.start, end: type.end, items: nullLast ? [node, nullNode] : [nullNode, node] };
}

function lowerAnnotated({ start, baseSpan, shape, annotations }: TypeExpression, context: TypeContext): SyntaxNode {
  const { owner, recoverableErrors } = context;
  if (shape.kind === 'reference') {
    if (annotations[0]) {
      const cause = `"${owner}" annotates its reference to "${shape.name}", which Avro 1.12 refuses`;
      const remedy = `Put the annotation before the field's name, or on the declaration of "${shape.name}".`;
      recoverableErrors.add(annotations[0], `${owner} annotates ${shape.name}`, cause, remedy);
    }
    return createScalarNode(baseSpan, shape.name);
  }
  const properties = lowerAnnotations(annotations, 'type', owner, recoverableErrors);
  // JSON cannot represent the properties of a union, so Apache's compiler drops them too.
  if (shape.kind === 'union') return { ...baseSpan, items: shape.branches.map((branch) => lowerType(branch, context)) };
  const members = createIntrinsicMembers(shape, baseSpan, context);
  const added = properties.filter((property) => isAddition(property, members, context));
  const [first] = members;
  if (first && members.length + added.length === 1) return first.value;
  return { start, end: baseSpan.end, members: [...members, ...added] };
}

function createIntrinsicMembers(
  shape: Exclude<TypeShape, { kind: 'reference' | 'union' }>,
  bare: Span,
  context: TypeContext,
): Member[] {
  const createStringMember = (key: string, value: string): Member => createMember(key, createScalarNode(bare, value));
  if (shape.kind === 'keyword') {
    return Object.entries(TYPE_KEYWORDS.get(shape.keyword) ?? {}).map(([key, value]) => createStringMember(key, value));
  }
  if (shape.kind === 'decimal') {
    const scale = createMember('scale', shape.scale ?? createScalarNode(bare, 0));
    return [
      createStringMember('type', 'bytes'),
      createStringMember('logicalType', 'decimal'),
      createMember('precision', shape.precision),
      scale,
    ];
  }
  const element = lowerType(shape.element, context);
  return [createStringMember('type', shape.kind), createMember(shape.kind === 'array' ? 'items' : 'values', element)];
}

/** An annotation may repeat what the type's keyword says, but not contradict it. */
function isAddition(
  { key, keySpan, value }: Member,
  intrinsicMembers: readonly Member[],
  { owner, recoverableErrors }: TypeContext,
): boolean {
  const intrinsicValue = intrinsicMembers.find((member) => member.key === key)?.value;
  if (intrinsicValue && intrinsicValue.scalar !== value.scalar) {
    const cause = `\`@${key}\` contradicts the type of "${owner}", which sets it to ${intrinsicValue.scalar}`;
    recoverableErrors.add(
      keySpan,
      `${owner} @${key}`,
      cause,
      'Annotate the plain type, such as `long` or `bytes`, instead.',
    );
  }
  return intrinsicValue === undefined;
}
