import { getOrCreate, unique } from '../../model/collections.js';
import type { SourceFile } from '../../model/source.js';
import { isPlainUtf8 } from '../../text/encoding.js';
import type { EditFocus, FileSummary } from '../edit-focus.js';
import type { GraphqlApi } from './api.js';
import { type Chunk, splitBytes, splitChunks } from './chunks.js';
import {
  type Element,
  getElementDigest,
  getMemberKey,
  hasDirective,
  indexMembers,
  type Member,
  SCHEMA_ELEMENT,
  serializeMember,
} from './element.js';

/** The keys of the edited members of each edited element, or `all` if any member may be affected. */
type Edits = ReadonlyMap<string, ReadonlySet<string> | 'all'>;

/** No member has this key. */
const REMOVAL_KEY = '';

export function createEditFocus(baseApi: GraphqlApi, headApi: GraphqlApi): EditFocus<GraphqlApi> | undefined {
  const [base, head] = [baseApi.declarations, headApi.declarations];
  if (base.unparsableSources.length + head.unparsableSources.length > 0) return undefined;
  if ([...base.roots].sort().join() !== [...head.roots].sort().join()) return undefined;
  const edits = findEdits(baseApi, headApi);
  const summarize = createFileSummary(edits);
  return (oldApi) =>
    isRepresentative(oldApi, baseApi, edits)
      ? new Map([...oldApi.files].map(({ source }) => [source.path, summarize]))
      : undefined;
}

function findEdits(baseApi: GraphqlApi, headApi: GraphqlApi): Edits {
  const parts = [baseApi, headApi].flatMap((api) => [api.declarations, ...api.listPeers()]);
  const names = unique(parts.flatMap(({ elements, undefinedTypes }) => [...elements.keys(), ...undefinedTypes.keys()]));
  const edits = new Map<string, ReadonlySet<string> | 'all'>();
  for (const name of names) {
    const [baseElement, headElement] = [baseApi.findServedElement(name), headApi.findServedElement(name)];
    // A removed type that is still used becomes a scalar, which `isUsageEdited` covers.
    const served = findEditedMembers(baseElement, headElement);
    const local = findEditedMembers(baseApi.getElements().get(name), headApi.getElements().get(name));
    const isUsageEdited =
      baseApi.declarations.undefinedTypes.has(name) !== headApi.declarations.undefinedTypes.has(name) ||
      (headElement?.kind === 'Enum' && baseApi.isInputOnly(name) !== headApi.isInputOnly(name));
    const isMoved = !headApi.getElements().has(name) && baseApi.getElements().has(name) && headElement !== undefined;
    if (isMoved || served === 'all' || local === 'all' || isUsageEdited) edits.set(name, 'all');
    else if (served.length + local.length > 0) edits.set(name, new Set([...served, ...local]));
  }
  // `compareSchemas` marks the breaks of an element that stays unreachable as inherited.
  return new Map([...edits].filter(([name]) => baseApi.isReachable(name) || headApi.isReachable(name)));
}

function findEditedMembers(oldElement: Element | undefined, newElement: Element | undefined): string[] | 'all' {
  if (oldElement === newElement) return [];
  // The removal of an element is one break, whatever members it had.
  if (oldElement && !newElement && oldElement.kind !== 'Directive') return [REMOVAL_KEY];
  if (!oldElement || !newElement || serializeComparedHeader(oldElement) !== serializeComparedHeader(newElement))
    return 'all';
  if (getElementDigest(oldElement) === getElementDigest(newElement)) return [];
  const [oldMembers, newMembers] = [indexMembers(oldElement.members), indexMembers(newElement.members)];
  return unique([...oldMembers.keys(), ...newMembers.keys()]).filter((key) => {
    const [oldMember, newMember] = [oldMembers.get(key), newMembers.get(key)];
    return !oldMember || !newMember || serializeComparedMember(oldMember) !== serializeComparedMember(newMember);
  });
}

const serializeComparedHeader = (element: Element): string =>
  `${element.kind} ${element.isRepeatable} ${hasDirective(element, 'oneOf')}`;

const removeDirectives = (member: Member): Member => ({
  ...member,
  directives: [],
  arguments: member.arguments.map(removeDirectives),
});

const serializeComparedMember = (member: Member): string => serializeMember(removeDirectives(member));

/**
 * Definitions outside the summaries can exempt an edited element from the comparison, for example by not using it. A
 * version represents those with the same summaries only if it exempts nothing.
 */
function isRepresentative(oldApi: GraphqlApi, baseApi: GraphqlApi, edits: Edits): boolean {
  const { unparsableSources, mainFile, elements, isSubgraph } = oldApi.declarations;
  if (unparsableSources.length > 0) return false;
  const hiddenOwners = new Set([...oldApi.getInaccessibleCoordinates()].map((coordinate) => coordinate.split('.')[0]));
  return [...edits.keys()].every((name) => {
    const element = elements.get(name);
    if (!element) return !oldApi.layout.findDefiningFile(name, mainFile);
    if (hiddenOwners.has(name) || !(baseApi.isReachable(name) || oldApi.isReachable(name))) return false;
    const isReference = isSubgraph && element.kind === 'Object' && element.members.length === 0;
    return !isReference && oldApi.getElements().get(name)?.members.length === element.members.length;
  });
}

/** Parses only the chunks whose headers name an edited element, and each distinct chunk once. */
function createFileSummary(edits: Edits): FileSummary {
  const words = new Set(['schema', 'join__Graph', ...[...edits.keys()].map((name) => name.replace('@', ''))]);
  const summarizeDefinition = (definition: Element): string | never[] => {
    const keys =
      definition.name === SCHEMA_ELEMENT || definition.name === 'join__Graph' ? 'all' : edits.get(definition.name);
    if (!keys) return [];
    if (keys === 'all') return getElementDigest(definition);
    const members = definition.members.filter((member) => keys.has(getMemberKey(member)));
    return getElementDigest({ ...definition, members });
  };
  /** Returns null if the chunk cannot be parsed alone. */
  const summarizeChunk = (chunk: Chunk): string | null => {
    if (!chunk.headerWords) return null;
    try {
      const definitions = chunk.headerWords.some((word) => words.has(word)) ? chunk.listDefinitions() : [];
      return definitions.flatMap(summarizeDefinition).join('');
    } catch {
      return null;
    }
  };
  const cache = new Map<Chunk, string | null>();
  const summarizeChunks = (chunks: readonly Chunk[]): string | undefined => {
    const summaries = chunks.map((chunk) => getOrCreate(cache, chunk, () => summarizeChunk(chunk)));
    if (summaries.includes(null)) return undefined;
    const role = [chunks.some((chunk) => chunk.definesQueryType), chunks.some((chunk) => chunk.isFederated)];
    return `${role} ${summaries.join('')}`;
  };
  return Object.assign(({ text }: SourceFile) => summarizeChunks(splitChunks(text)) ?? text, {
    fromBytes: (bytes: Buffer) => (isPlainUtf8(bytes) ? summarizeChunks(splitBytes(bytes)) : undefined),
  });
}
