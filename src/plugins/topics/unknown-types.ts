import { getShortName } from '../../catalog/subjects.js';
import { matchesName } from '../../config/globs.js';
import type { Analysis, ChangeCheck } from '../../engine/checks.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Rule } from '../../model/rule.js';
import { isExpired, type Payload, type Topic } from '../../model/topic.js';
import { isGlob } from '../../project/names.js';
import type { Project } from '../../project/project.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { formatSuggestion } from '../../text/phrases.js';

export const topicTypeUnknown: Rule = {
  id: 'topic-type-unknown',
  category: 'topic',
  severity: 'warning',
  summary:
    'A topic names a type or a schema file that the repository does not have. An error when a change adds a `$ref` to a missing file.',
  why: 'Nothing ties the topic to its schema, so kinds, reach and registry subjects are worked out without it.',
  remedy: "Correct the name. Use the type's full name, a glob over full names, or a primitive.",
  example: '+ users: { value: acme.users.Usr }',
};

/** Types and schema files that a topic names and the repository lacks. */
export const unknownTypeCheck: ChangeCheck = {
  scope: 'change',
  rules: [topicTypeUnknown],
  run: checkUnknownTypes,
};

function listPayloads(topic: Topic | undefined): Payload[] {
  return topic?.declarations.flatMap(({ key, value }) => [...key, ...value]) ?? [];
}

function isUnknown({ topics, graph }: Project, payload: Payload): boolean {
  if (payload.form === 'file') {
    const hasTypes = (): boolean => graph.listTypesInFile(payload.file).length > 0;
    return !payload.exists || (payload.fragment !== '' && hasTypes() && topics.resolve([payload]).length === 0);
  }
  if (payload.form !== 'name' || payload.text.startsWith('!')) return false;
  if (!isGlob(payload.text)) return !topics.getTypeNames().has(payload.text);
  const glob = [payload.text];
  return ![...topics.getTypeNames()].some((name) => matchesName(glob, name));
}

function checkUnknownTypes(diff: SchemaDiff, { revisions: { all }, today }: Analysis): RawFinding[] {
  const { base, head } = diff;
  const removedOrMoved = diff.listOldTypes().filter((oldTypeNode) => !head.graph.get(oldTypeNode));
  const affectedTargets = new Set(removedOrMoved.flatMap(({ name, file }) => [name, file]));
  const deleted = new Set(
    removedOrMoved.filter((oldTypeNode) => !diff.findNewType(oldTypeNode)).flatMap(({ name, file }) => [name, file]),
  );
  return [...head.topics.byName.values()].flatMap((topic) => {
    const oldTopic = base.topics.byName.get(topic.name);
    const basePayloads = new Set(listPayloads(oldTopic).map(({ text }) => text));
    const isNew = (payload: Payload): boolean => {
      if (!basePayloads.has(payload.text)) return true;
      const target = payload.form === 'file' ? payload.file : payload.text;
      // Deleting an active topic's schema is reported as a subject removal.
      return (
        affectedTargets.has(target) && (!deleted.has(target) || topic.internal !== undefined || isExpired(topic, today))
      );
    };
    return listPayloads(topic)
      .filter((payload) => (all || isNew(payload)) && isUnknown(head, payload))
      .map((payload): RawFinding => {
        // A new dangling `$ref` excludes the message from every check.
        const isNewMissingFile = payload.form === 'file' && !payload.exists && !basePayloads.has(payload.text);
        return { ...createUnknownTypeFinding(head, topic, payload), ...(isNewMissingFile && { severity: 'error' }) };
      });
  });
}

function createUnknownTypeFinding({ topics }: Project, { name }: Topic, { form, text, location }: Payload): RawFinding {
  const names = form === 'name' && !isGlob(text) ? [...topics.getTypeNames()] : [];
  const sameShortName = names.find((other) => getShortName(other) === getShortName(text));
  const hint = sameShortName ? ` Did you mean "${sameShortName}"?` : formatSuggestion(text, names);
  return {
    rule: topicTypeUnknown,
    subject: name,
    path: name,
    key: text,
    location,
    message: `Topic "${name}" names "${text}", which matches no schema in the repository, so nothing ties the topic to its type.${hint}`,
    remedy:
      form === 'file'
        ? 'Correct the `$ref`. Its path starts from the directory of the file that contains it.'
        : "Use the type's full name, a glob over full names, or a primitive such as `string`.",
  };
}
