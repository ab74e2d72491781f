import { differInMajorVersion } from '../catalog/version-numbers.js';
import { FORMATS } from '../formats/index.js';
import type { SourceLocation } from '../model/source.js';
import { type Payload, ROLES, type Role, type Topic } from '../model/topic.js';
import type { TypeNode } from '../model/type-graph.js';
import { isGlob, toTypeId } from './names.js';
import type { Project } from './project.js';
import { findDeclarationEdits, listRetainedTopics } from './topic-edits.js';
import { isEarlierVersion } from './versions.js';

/** A topic whose declared type changes. */
export interface TopicTypeChange {
  readonly topic: string;
  readonly role: Role;
  /** Without `name`, the file's root schema. */
  readonly from: { readonly file: string; readonly name?: string };
  readonly to: TopicTypeChange['from'];
  readonly location: SourceLocation;
}

/** One resolved payload of a topic. `form` is `name` for every named type, even one that the repository lacks. */
export interface ResolvedPayload {
  readonly form: 'name' | 'primitive' | 'inline' | 'opaque';
  readonly name: string;
  readonly node?: TypeNode;
}

/** The payloads that are removed from and added to a topic in one role. */
export interface PayloadChange {
  readonly role: Role;
  readonly removed: readonly ResolvedPayload[];
  readonly added: readonly ResolvedPayload[];
  readonly retained: readonly ResolvedPayload[];
  /** Set if a file that is not a single type, such as a union, replaces the only payload or is replaced by one. */
  readonly rootSchemaChange?: Pick<TopicTypeChange, 'from' | 'to'> | undefined;
  readonly location: SourceLocation;
  /** The old and new payloads are messages of documents, so the gate pairs and compares the inline ones. */
  readonly isBetweenDocuments: boolean;
}

/** JSON Schema and Avro use different names for the same primitive. */
const PRIMITIVE_ALIASES = new Map([
  ['integer', 'int'],
  ['int32', 'int'],
  ['int64', 'long'],
  ['bool', 'boolean'],
]);

function resolvePayloads({ topics }: Project, payloads: readonly Payload[]): ResolvedPayload[] {
  const unresolved = payloads.flatMap((payload): ResolvedPayload[] => {
    const { form, text } = payload;
    if (form === 'inline') return [{ form, name: text, node: topics.resolve([payload])[0] }];
    if (form === 'primitive' || form === 'opaque') return [{ form, name: PRIMITIVE_ALIASES.get(text) ?? text }];
    return isGlob(text) || topics.resolve([payload]).length > 0 ? [] : [{ form: 'name', name: text }];
  });
  const named = topics.resolve(payloads.filter(({ form }) => form !== 'inline'));
  return [...named.map((node): ResolvedPayload => ({ form: 'name', name: node.name, node })), ...unresolved];
}

/** Another definition of the same name. A move, and a layout's next version, are checked as the schema's own change. */
function isSeparateDefinition(
  base: Project,
  head: Project,
  from: TypeNode | undefined,
  to: TypeNode | undefined,
): boolean {
  if (!from || !to || from.file === to.file || isEarlierVersion(head, from, to)) return false;
  return head.graph.get(from) !== undefined || base.graph.get(to) !== undefined;
}

/**
 * Types are resolved only for a topic whose declaration changed; a change inside a schema is reported on the schema.
 */
export function findPayloadChanges(base: Project, head: Project, oldTopic: Topic, topic: Topic): PayloadChange[] {
  return ROLES.flatMap((role) => {
    const edits = findDeclarationEdits(oldTopic, topic, ({ [role]: payloads }) =>
      payloads.length > 0 ? { payloads, text: JSON.stringify(payloads.map(({ text }) => text).sort()) } : undefined,
    );
    return edits.flatMap(({ from, to, declaration }) => {
      if (!from) return [];
      const oldUnreadable = oldTopic.declarations.find(({ id }) => id === declaration.id)?.unreadableMessages ?? [];
      // A message that becomes unreadable is reported as that, and one that is repaired is not an addition.
      if (declaration.unreadableMessages?.some((name) => !oldUnreadable.includes(name))) return [];
      const isRepaired = oldUnreadable.length > (declaration.unreadableMessages?.length ?? 0);
      if (isRepaired && from.payloads.every(({ text }) => to?.payloads.some((payload) => payload.text === text)))
        return [];
      const [oldPayloads, newPayloads] = [
        resolvePayloads(base, from.payloads),
        resolvePayloads(head, to?.payloads ?? []),
      ];
      const namesFiles = [...from.payloads, ...(to?.payloads ?? [])].every(({ form }) => form !== 'name');
      const oldNodes = new Map(oldPayloads.map(({ name, node }) => [name, node]));
      const retained = new Set(
        newPayloads
          .filter(({ name }) => oldNodes.has(name))
          .filter(
            ({ form, name, node }) =>
              !namesFiles || form === 'inline' || !isSeparateDefinition(base, head, oldNodes.get(name), node),
          )
          .map(({ name }) => name),
      );
      const filterChanged = (items: ResolvedPayload[]): ResolvedPayload[] =>
        items.filter(({ name }) => !retained.has(name));
      const edited = to?.payloads.find(({ text }) => !from.payloads.some((payload) => payload.text === text));
      const { location } = edited ?? to?.payloads[0] ?? declaration;
      const [oldRoot, newRoot] = [
        getSolePayload(from.payloads, oldPayloads),
        getSolePayload(to?.payloads ?? [], newPayloads),
      ];
      const rootSchemaChange =
        oldRoot && newRoot && !(oldRoot.name && newRoot.name) ? { from: oldRoot, to: newRoot } : undefined;
      return {
        role,
        removed: filterChanged(oldPayloads),
        added: filterChanged(newPayloads),
        retained: oldPayloads.filter(({ name }) => retained.has(name)),
        rootSchemaChange,
        location,
        isBetweenDocuments: namesFiles,
      };
    });
  });
}

/** Returns a topic's only payload: a type, or a file that defines none or several. */
function getSolePayload(
  [payload, ...others]: readonly Payload[],
  resolved: readonly ResolvedPayload[],
): TopicTypeChange['from'] | undefined {
  if (!payload || others.length > 0 || payload.form === 'inline') return undefined;
  const [only] = resolved;
  if (only?.node && resolved.length === 1) return toTypeId(only.node);
  if (payload.form !== 'file' || !payload.exists || payload.fragment !== '') return undefined;
  return FORMATS.some(({ unnamedRootFiles }) => unnamedRootFiles?.test(payload.file))
    ? { file: payload.file }
    : undefined;
}

/** Finds the replacement of a payload: an added one with the same short name, else the only added one. */
export function findReplacement({ node }: ResolvedPayload, { added }: PayloadChange): ResolvedPayload | undefined {
  const sameNamePayload = added.find((other) => node && other.node?.shortName === node.shortName);
  return sameNamePayload ?? (added.length === 1 ? added[0] : undefined);
}

export function isPairedByGate({ isBetweenDocuments }: PayloadChange, ...items: ResolvedPayload[]): boolean {
  return isBetweenDocuments && items.some(({ form }) => form === 'inline');
}

/** The old and new types that the gate must check against each other. */
export function findTopicTypeChanges(base: Project, head: Project): TopicTypeChange[] {
  return listRetainedTopics(base, head).flatMap(([oldTopic, topic]) =>
    findPayloadChanges(base, head, oldTopic, topic).flatMap((payloadChange) => {
      const { role, location, rootSchemaChange, removed, added, retained } = payloadChange;
      if (rootSchemaChange) return { topic: topic.name, role, location, ...rootSchemaChange };
      // Consumers of the old major version also receive records of the new one.
      const findNextMajor = ({ name }: ResolvedPayload): ResolvedPayload | undefined =>
        added.find((other) => differInMajorVersion(name, other.name));
      return [
        ...removed.map((item) => [item, findReplacement(item, payloadChange)]),
        ...retained.map((item) => [item, findNextMajor(item)]),
      ].flatMap(([from, to]) =>
        from?.node && to?.node && !isPairedByGate(payloadChange, from, to)
          ? { topic: topic.name, role, location, from: toTypeId(from.node), to: toTypeId(to.node) }
          : [],
      );
    }),
  );
}

/** Finds the files whose root schema a public topic references in both revisions. */
export function findPayloadFiles(base: Project, head: Project): Set<string> {
  const listPayloadFiles = ({ declarations }: Topic): string[] =>
    declarations
      .flatMap(({ key, value }) => [...key, ...value])
      .flatMap((payload) => (payload.form === 'file' && payload.fragment === '' ? payload.file : []));
  return new Set(
    listRetainedTopics(base, head).flatMap(([oldTopic, topic]) =>
      listPayloadFiles(topic).filter((file) => listPayloadFiles(oldTopic).includes(file)),
    ),
  );
}
