import type { SyntaxNode } from '../../../text/json-syntax.js';
import type { Annotation } from './ast.js';
import type { RecoverableErrors } from './errors.js';

export type Member = NonNullable<SyntaxNode['members']>[number];

/** The kind of element that an annotation applies to. */
type AnnotationTarget = 'named type' | 'enum' | 'type' | 'field';

const SCHEMA_KEYS = ['type', 'name', 'doc', 'fields', 'symbols', 'size', 'items', 'values'];

/** The JSON keys that IDL writes in its own syntax. An annotation must not overwrite them. */
const RESERVED: Record<AnnotationTarget, readonly string[]> = {
  'named type': SCHEMA_KEYS,
  enum: [...SCHEMA_KEYS, 'default'],
  type: [...SCHEMA_KEYS, 'namespace', 'aliases'],
  field: ['type', 'name', 'doc', 'default'],
};

const REMEDIES = new Map([
  ['aliases', 'Put it between the type and the name of the field: `string @aliases(["old"]) name;`.'],
  ['doc', 'Write documentation as a `/** … */` comment.'],
  ['default', 'Write the default after `=`.'],
  ['namespace', 'Put it before the declaration of a named type.'],
]);

/** Converts `annotations` to JSON members. For a duplicate name, the last wins. `owner` names the annotated element. */
export function lowerAnnotations(
  annotations: readonly Annotation[],
  target: AnnotationTarget,
  owner: string,
  recoverableErrors: RecoverableErrors,
): Member[] {
  if (annotations.length === 0) return [];
  const members = new Map<string, Member>();
  for (const annotation of annotations) {
    const key = annotation.name.text;
    if (RESERVED[target].includes(key)) {
      const cause = `\`@${key}\` is reserved, and cannot annotate ${target === 'type' ? 'the type of ' : ''}"${owner}"`;
      recoverableErrors.add(
        annotation,
        `${owner} @${key}`,
        cause,
        REMEDIES.get(key) ?? 'Give the annotation another name.',
      );
    } else if (hasWrongArgument(annotation, target)) {
      const [kind, sample] = key === 'aliases' ? ['a list of strings', '["Old"]'] : ['a string', '"acme.users"'];
      const cause = `\`@${key}\` of "${owner}" needs ${kind}`;
      recoverableErrors.add(annotation.value, `${owner} @${key}`, cause, `Write it like \`@${key}(${sample})\`.`);
    } else {
      const value = target === 'field' && key === 'order' ? toLowerCaseNode(annotation.value) : annotation.value;
      members.set(key, { key, keySpan: annotation.name, value });
    }
  }
  return [...members.values()];
}

function hasWrongArgument({ name, value }: Annotation, target: AnnotationTarget): boolean {
  if (name.text === 'aliases') return !value.items?.every((item) => typeof item.scalar === 'string');
  return name.text === 'namespace' && target !== 'field' && typeof value.scalar !== 'string';
}

function toLowerCaseNode(node: SyntaxNode): SyntaxNode {
  return typeof node.scalar === 'string' ? { ...node, scalar: node.scalar.toLowerCase() } : node;
}
