import type { Topic, TopicDeclaration } from '../model/topic.js';
import type { Project } from './project.js';

/**
 * A change to one declared property of a topic. `from` or `to` is undefined if the property is not declared in that
 * revision.
 */
export interface DeclarationEdit<Value> {
  readonly from: Value | undefined;
  readonly to: Value | undefined;
  /** The declaration that sets the property at head, or that no longer sets it. */
  readonly declaration: TopicDeclaration;
}

/** Lists the topics that were public at the base and still exist. */
export function listRetainedTopics(base: Project, head: Project): [old: Topic, topic: Topic][] {
  return [...base.topics.byName.values()].flatMap((oldTopic): [Topic, Topic][] => {
    const topic = head.topics.byName.get(oldTopic.name);
    return topic && !oldTopic.internal ? [[oldTopic, topic]] : [];
  });
}

/**
 * Compares each declaration with its own earlier version, because environments differ from one another. A value that
 * only moves to another file, or that a new declaration adds, is not an edit.
 */
export function findDeclarationEdits<Value extends { readonly text: string }>(
  oldTopic: Topic,
  topic: Topic,
  read: (declaration: TopicDeclaration) => Value | undefined,
): DeclarationEdit<Value>[] {
  const oldValues = new Map(oldTopic.declarations.map((declaration) => [declaration.id, read(declaration)]));
  const newValues = new Map(topic.declarations.map((declaration) => [declaration.id, read(declaration)]));
  const declaredValues = [...oldValues.values()].filter((value) => value !== undefined);
  const removedValues = [...oldValues].flatMap(([id, value]) => (value && !newValues.get(id) ? [value] : []));
  const edits: DeclarationEdit<Value>[] = [];
  const addedValues: { to: Value; declaration: TopicDeclaration }[] = [];
  for (const declaration of topic.declarations) {
    const [from, to] = [oldValues.get(declaration.id), newValues.get(declaration.id)];
    if (!to || from?.text === to.text) continue;
    const moved = removedValues.findIndex(({ text }) => text === to.text);
    if (from) edits.push({ from, to, declaration });
    else if (moved >= 0) removedValues.splice(moved, 1);
    else addedValues.push({ to, declaration });
  }
  for (const { to, declaration } of addedValues) {
    const replaced = removedValues.shift();
    const isNew = oldValues.has(declaration.id) && !declaredValues.some(({ text }) => text === to.text);
    if (replaced || isNew) edits.push({ from: replaced ?? declaredValues[0], to, declaration });
  }
  const dropped = topic.declarations.find(({ id }) => oldValues.get(id));
  if (dropped && ![...newValues.values()].some(Boolean)) {
    edits.push({ from: oldValues.get(dropped.id), to: undefined, declaration: dropped });
  }
  return edits;
}
