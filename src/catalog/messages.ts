import type { Schema } from '../formats/format.js';
import type { SourcedSchema } from '../formats/source.js';
import { getMessageIdentity } from '../formats/subject.js';
import { getOrCreate, groupBy } from '../model/collections.js';
import { findOldAddress } from '../model/topic-names.js';
import type { Catalog } from './catalog.js';
import { findNearestPath } from './path-distance.js';
import { computeSimilarity, matchOneToOne, matchRenames } from './renames.js';
import { findTypeNode, getSchemaPath, listComparedSchemas } from './subjects.js';

/** Maps each new schema to its old schema. */
type Pairs = Map<SourcedSchema, SourcedSchema>;

const byTopic = new WeakMap<object, Map<string, SourcedSchema[]>>();

function listTopicSchemas(catalog: Catalog, path: string, topic: string): SourcedSchema[] {
  return getTopicIndex(catalog, path).get(topic) ?? [];
}

function getTopicIndex(catalog: Catalog, path: string): ReadonlyMap<string, SourcedSchema[]> {
  const source = catalog.files.getSource(path);
  const entry = source && catalog.files.parsers.isDocument(source) ? catalog.getEntry(path) : undefined;
  const buildIndex = () =>
    groupBy(listComparedSchemas(catalog, path).filter(hasMessageIdentity), ({ subject }) => subject.identity.topic);
  return entry ? getOrCreate(byTopic, entry, buildIndex) : new Map();
}

/** Pairs the old and new schemas of a source's documents, per topic. */
export class MessagePairing {
  private readonly oldCatalog: Catalog;
  private readonly newCatalog: Catalog;
  private readonly getChangedPaths: () => readonly string[];
  private readonly pairs = new Map<string, Pairs>();

  constructor(oldCatalog: Catalog, newCatalog: Catalog, getChangedPaths: () => readonly string[]) {
    this.oldCatalog = oldCatalog;
    this.newCatalog = newCatalog;
    this.getChangedPaths = getChangedPaths;
  }

  findPredecessor(schema: Schema): Schema | undefined {
    const oldSchema = this.findReplaced(schema);
    const isComparable =
      oldSchema?.format === schema.format &&
      getMessageIdentity(oldSchema)?.primitive === getMessageIdentity(schema)?.primitive;
    return isComparable ? oldSchema : undefined;
  }

  /**
   * Returns the old schema that `schema` replaces. It may have another format, in which case the two are not
   * comparable.
   */
  findReplaced(schema: Schema): Schema | undefined {
    const [path, topic = ''] = [getSchemaPath(schema), getMessageIdentity(schema)?.topic];
    return getOrCreate(this.pairs, `${path}\0${topic}`, () => this.pairTopic(path, topic)).get(schema as SourcedSchema);
  }

  private pairTopic(path: string, topic: string): Pairs {
    const [oldSchemas, newSchemas] = [this.findOldSchemas(path, topic), listTopicSchemas(this.newCatalog, path, topic)];
    const pairRole = (role: string, oldNames: ReadonlyMap<string, string>): Pairs => {
      const filterByRole = (schemas: SourcedSchema[]) =>
        schemas.filter(({ subject }) => subject.identity.role === role);
      return this.match(filterByRole(oldSchemas), filterByRole(newSchemas), oldNames);
    };
    const values = pairRole('value', new Map());
    // Key and header schemas follow the pairing of their message.
    const oldNames = new Map(
      [...values].map(([newMessage, oldMessage]) => [
        newMessage.subject.identity.message,
        oldMessage.subject.identity.message,
      ]),
    );
    return new Map([...values, ...pairRole('key', oldNames), ...pairRole('headers', oldNames)]);
  }

  /** Searches the same document first, then the nearest document from which `topic` was removed. */
  private findOldSchemas(path: string, topic: string): SourcedSchema[] {
    const listOldSchemas = (file: string): SourcedSchema[] => {
      const oldIndex = getTopicIndex(this.oldCatalog, file);
      return oldIndex.get(findOldAddress(topic, oldIndex, getTopicIndex(this.newCatalog, file)) ?? topic) ?? [];
    };
    const isTopicRemoved = (file: string): boolean =>
      listOldSchemas(file).length > 0 && !getTopicIndex(this.newCatalog, file).has(topic);
    const from =
      listOldSchemas(path).length > 0 ? path : findNearestPath(this.getChangedPaths().filter(isTopicRemoved), path);
    return from === undefined ? [] : listOldSchemas(from);
  }

  /** Matches by name, then by content. If exactly one old and one new message remain, they are paired. */
  private match(
    oldSchemas: SourcedSchema[],
    newSchemas: SourcedSchema[],
    oldNames: ReadonlyMap<string, string>,
  ): Pairs {
    const pairs: Pairs = new Map();
    if (oldSchemas.length === 0 || newSchemas.length === 0) return pairs;
    const listUnmatchedPairs = () => {
      const matched = new Set(pairs.values());
      const removed = oldSchemas.filter((oldMessage) => !matched.has(oldMessage));
      return newSchemas
        .filter((newMessage) => !pairs.has(newMessage))
        .flatMap((newMessage) => removed.map((oldMessage) => ({ oldType: oldMessage, newType: newMessage })));
    };
    const addPairs = (found: Pairs): void => {
      for (const [newMessage, oldMessage] of found) pairs.set(newMessage, oldMessage);
    };
    const pairIf = (test: (oldMessage: SourcedSchema, newMessage: SourcedSchema) => boolean): void =>
      addPairs(
        matchOneToOne(
          listUnmatchedPairs().filter(({ oldType: oldMessage, newType: newMessage }) => test(oldMessage, newMessage)),
        ),
      );
    pairIf(
      (oldMessage, newMessage) =>
        oldNames.get(newMessage.subject.identity.message) === oldMessage.subject.identity.message,
    );
    pairIf(
      (oldMessage, newMessage) =>
        oldMessage.subject.identity.message === newMessage.subject.identity.message &&
        !newMessage.subject.identity.isUnnamed,
    );
    pairIf(
      (oldMessage, newMessage) =>
        oldMessage.format === newMessage.format && oldMessage.getDigest() === newMessage.getDigest(),
    );
    const candidates = listUnmatchedPairs().map(({ oldType: oldMessage, newType: newMessage }) => ({
      oldType: oldMessage,
      newType: newMessage,
      names: [oldMessage.subject.identity.message, newMessage.subject.identity.message] as const,
      similarity: computeSimilarity(
        findTypeNode(this.oldCatalog, oldMessage),
        findTypeNode(this.newCatalog, newMessage),
      ),
      inSameLocation: false,
    }));
    addPairs(matchRenames(candidates));
    if (listUnmatchedPairs().length === 1) pairIf(() => true);
    pairIf((oldMessage, newMessage) => oldMessage.subject.identity.message === newMessage.subject.identity.message);
    return pairs;
  }
}

function hasMessageIdentity(schema: Schema): schema is SourcedSchema {
  return getMessageIdentity(schema) !== undefined;
}
