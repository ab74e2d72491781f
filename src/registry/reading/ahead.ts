import { getSchemaPath } from '../../catalog/subjects.js';
import type { Format, Schema } from '../../formats/format.js';
import { getStorageConventions } from '../../formats/index.js';
import type { SchemaMember } from '../../formats/members.js';
import type { SubjectQuery } from '../../history/baseline.js';
import type { RawFinding } from '../../model/raw-finding.js';
import { describeRegistryAhead } from '../findings.js';
import type { LocalFiles } from '../mapping/local-files.js';
import type { ReaderContext } from './histories.js';
import { indexByStructure, type RegisteredVersion } from './version-status.js';

/** Reports the fields and symbols of the latest registered version that a new version from the repository would drop. */
export async function checkRegistryAhead(
  { cache, local }: ReaderContext,
  query: SubjectQuery,
  registered: readonly RegisteredVersion[],
): Promise<RawFinding[]> {
  const { schema } = query;
  const format = cache.parsers.format(schema.format);
  // The types of a topic can share one subject, so its latest version may be another type's.
  const latest = registered.find(({ contract }) => contract);
  if (!latest?.contract) return [];
  const siblings = getStorageConventions(schema).isWholeFileSubject
    ? (await cache.read(latest.stored, schema.format)).subjects
    : [];
  const members = [
    ...(await findMissingInContract(format, local, query, latest.contract, registered)),
    ...(await Promise.all(siblings.map((sibling) => findMissingInSibling(format, local, query, sibling)))).flat(),
  ];
  return members.map((member) => describeRegistryAhead(schema, latest.stored, member));
}

async function findMissingInContract(
  format: Format,
  local: LocalFiles,
  query: SubjectQuery,
  contract: Schema,
  registered: readonly RegisteredVersion[],
): Promise<SchemaMember[]> {
  const { schema, previous } = query;
  const findMissing = (others: readonly Schema[]): SchemaMember[] => {
    const comparable = others.filter((other) => other.format === schema.format);
    // A subject that contains another type is a change of the topic's type, which the comparison reports.
    const isSameType =
      getStorageConventions(schema).namedAfterFile || comparable.some(({ name }) => name === contract.name);
    return isSameType ? (format.findMissingMembers?.(contract, comparable) ?? []) : [];
  };
  const current = [schema, ...(previous ? [previous] : []), ...local.listEarlierVersionFiles(schema)];
  if (findMissing(current).length === 0) return [];
  // A registry that lags still has what an unpublished commit removed.
  const gitSchemas = (await local.readGitVersions(query)).map((version) => version.schema);
  const publishedIndex = gitSchemas.findIndex(indexByStructure(registered));
  return findMissing([...current, ...(publishedIndex === -1 ? gitSchemas : gitSchemas.slice(0, publishedIndex + 1))]);
}

/** The members of a type in the registered file that the repository's file has never had. */
async function findMissingInSibling(
  format: Format,
  local: LocalFiles,
  { schema }: SubjectQuery,
  sibling: Schema,
): Promise<SchemaMember[]> {
  const { name } = sibling;
  if (local.defines(name) || local.getRecentVersions(getSchemaPath(schema)).some((other) => other.name === name))
    return [];
  const versions = await local.readGitVersions({ schema: { ...schema, name }, previous: undefined, unresolved: [] });
  if (versions.length > 0) return [];
  return (format.findMissingMembers?.(sibling, []) ?? []).filter(({ path }) => path.startsWith(`${name}.`));
}
