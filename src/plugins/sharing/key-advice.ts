import type { FieldNode, TypeNode } from '../../model/type-graph.js';
import { findIdentifierField } from '../../project/kinds.js';
import type { Project } from '../../project/project.js';

/**
 * Suggests the type to reference instead of an entity: its topic's key, its identifier's type, or a key named after it.
 */
export function suggestKeyType({ graph, topics, products }: Project, type: TypeNode): string | undefined {
  const entity = products.getOriginal(type);
  const valueRoles = topics.listRoles(entity).filter(({ role }) => role === 'value');
  const topicKey = valueRoles.flatMap(({ topic }) => topics.listTypes(topic, 'key'))[0]?.name;
  const identifier = findIdentifierField(entity);
  const findKeyByName = (): string | undefined =>
    ['Id', 'ID', 'Key'].map((suffix) => entity.name + suffix).find((name) => graph.findDefinitions(name).length > 0);
  const primitiveKey = valueRoles
    .flatMap(({ topic }) => topic.declarations.flatMap(({ key }) => key))
    .find(({ form }) => form === 'primitive');
  return topicKey ?? identifier?.uses[0]?.name ?? findKeyByName() ?? identifier?.valueSignature ?? primitiveKey?.text;
}

/** Maps `user` to `userId` and `users` to `userIds`, in the naming style of `parent`. */
export function suggestKeyFieldName(
  parent: TypeNode,
  { name, collection }: Pick<FieldNode, 'name' | 'collection'>,
): string {
  const isSnakeCase = parent.format === 'protobuf' || parent.fields.some((field) => /[a-z]_[a-z]/.test(field.name));
  const stem = collection ? name.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<!s)s$/, '') : name;
  return `${stem}${isSnakeCase ? '_id' : 'Id'}${collection ? 's' : ''}`;
}
