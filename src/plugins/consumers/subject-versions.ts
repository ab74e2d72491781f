import { getSchemaPath } from '../../catalog/subjects.js';
import { createBaseline, createVersionedBaseline } from '../../engine/assess/histories.js';
import type { VersionOrigin } from '../../engine/assess/merge-differences.js';
import { createSubjectQuery } from '../../engine/assess/queries.js';
import type { Schema } from '../../formats/format.js';
import type { SubjectQuery, Version, VersionStatus } from '../../history/baseline.js';
import { getOrCreate, unique } from '../../model/collections.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { ConsumerContext } from './context.js';
import type { Reader } from './readers.js';

/** The versions of one subject whose records a reader may receive, newest first. */
export interface SubjectVersions {
  readonly name: string;
  /** Undefined for a subject that only the registry has. */
  readonly file: string | undefined;
  readonly versions: readonly Version[];
  readonly origin: VersionOrigin;
}

export interface ReaderVersions {
  /** Omits readers with no subject. */
  readonly byReader: Map<Reader, SubjectVersions[]>;
  /** About the history itself, such as versions that could not be read. */
  readonly rawFindings: RawFinding[];
}

/** Every version of the subjects that these readers read, whatever the mode: from the registry and from git. */
export async function loadReaderVersions(
  readers: readonly Reader[],
  context: ConsumerContext,
): Promise<ReaderVersions> {
  const { revisions, change, registry, subjects, diff } = context;
  // A reader can depend on any element of any version, so `focus` is disabled.
  const createFullHistoryQuery = (schema: Schema, previous: Schema | undefined): SubjectQuery => ({
    ...createSubjectQuery({ schema, previous }, context),
    getEditFocus: undefined,
    mode: 'FULL_TRANSITIVE',
  });
  const local = new Map<string, SubjectQuery | null>();
  const listReaderQueries = ({ schema: reader }: Reader): SubjectQuery[] => {
    const readerQueries = subjects.head.findForReader(reader).flatMap((id) => {
      const query = (): SubjectQuery | null => {
        const schema = subjects.head.getSchema(id);
        return schema ? createFullHistoryQuery(schema, diff.findOldSchema(schema)) : null;
      };
      return getOrCreate(local, `${id.file}\0${id.name}`, query) ?? [];
    });
    return readerQueries.length > 0 || !registry ? readerQueries : [createFullHistoryQuery(reader, undefined)];
  };
  const queries = new Map(readers.map((reader) => [reader, listReaderQueries(reader)]));
  const localQueries = new Set([...local.values()].filter((query) => query !== null));

  const allQueries = unique([...queries.values()].flat());
  const registered = await registry?.fetchAllVersions(change, revisions, allQueries);
  const isRegistered = (query: SubjectQuery): boolean => Boolean(registered?.get(query)?.versions.length);
  const inGit = await createBaseline(context, revisions, undefined).loadHistories([...localQueries]);
  const listEarlierVersions = async (query: SubjectQuery): Promise<Version[]> => {
    const gitVersions = (inGit.bySubject.get(query) ?? []).flatMap((history) => history.versions);
    const inRegistry = registered?.get(query);
    if (!inRegistry || !isRegistered(query)) return gitVersions;
    const schemas = gitVersions.map(({ schema }) => schema);
    const statusLists = await Promise.all(inRegistry.classifiers.map((classify) => classify(schemas)));
    const selectByStatus = (status: VersionStatus): Version[] =>
      gitVersions.filter((_, index) => statusLists.some((statuses) => statuses[index] === status));
    return unique([...selectByStatus('pending'), ...inRegistry.versions, ...selectByStatus('unpublished')]);
  };
  const earlierVersions = new Map(
    await Promise.all(allQueries.map(async (query) => [query, await listEarlierVersions(query)] as const)),
  );
  const layouts = createVersionedBaseline(revisions);
  const listSubjectVersions = (query: SubjectQuery): SubjectVersions[] => {
    const { schema, previous } = query;
    const isLocal = localQueries.has(query);
    if (!isLocal && !isRegistered(query)) return [];
    const earlier = earlierVersions.get(query) ?? [];
    // The base version may be neither registered nor tagged yet, but producers will still write it.
    const isPending = previous && earlier.every((version) => version.schema.getDigest() !== previous.getDigest());
    const versions = [
      ...(isLocal ? layouts.listOtherVersions(schema, 'later').reverse() : []),
      ...(isPending ? [{ label: getSchemaPath(previous), schema: previous }] : []),
      ...earlier,
    ];
    const origin = isRegistered(query) ? 'registry' : 'git';
    return [{ name: schema.name, file: isLocal ? getSchemaPath(schema) : undefined, versions, origin }];
  };
  const entries = [...queries].map(
    ([reader, readerQueries]) => [reader, readerQueries.flatMap(listSubjectVersions)] as const,
  );
  return {
    byReader: new Map(entries.filter(([, found]) => found.length > 0)),
    rawFindings: [...inGit.rawFindings, ...[...(registered?.values() ?? [])].flatMap((result) => result.rawFindings)],
  };
}
