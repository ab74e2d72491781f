import { getShortName } from '../../catalog/subjects.js';
import type { LinkedFile, Schema } from '../../formats/format.js';
import { getStorageConventions } from '../../formats/index.js';
import type { FormatName } from '../../model/report.js';
import { createSourceFile } from '../../model/source.js';
import { getMember, isJsonObject, readJson } from '../../text/json.js';
import type { StoredVersion } from '../clients/client.js';
import { getDocumentText } from '../publishing/documents.js';
import { normaliseJsonText } from '../publishing/equality.js';
import type { RegistryCache } from '../reading/cache.js';
import type { LocalFiles } from './local-files.js';

/** What identifies a schema whose text has no type name. */
export interface Identifiers {
  readonly id: string | undefined;
  readonly title: string | undefined;
  readonly content: string;
}

export function extractIdentifiers(text: string): Identifiers {
  const root = readJson(createSourceFile('', text)).document?.value;
  const getString = (key: string): string | undefined => {
    const value = isJsonObject(root) ? getMember(root, key) : undefined;
    return typeof value === 'string' && value ? value : undefined;
  };
  return { id: getString('$id') ?? getString('id'), title: getString('title'), content: normaliseJsonText(text) };
}

export function sharesIdentifier(a: Identifiers, b: Identifiers): boolean {
  return (['id', 'title', 'content'] as const).some((key) => a[key] !== undefined && a[key] === b[key]);
}

export function hasConflictingIdentifier(a: Identifiers, b: Identifiers): boolean {
  return (['id', 'title'] as const).some((key) => a[key] && b[key] && a[key] !== b[key]);
}

interface LinkedVersion {
  readonly stored: StoredVersion;
  readonly linked: LinkedFile;
  readonly format: FormatName;
}

function hasMatchingContent(
  cache: RegistryCache,
  { stored, linked }: LinkedVersion,
  versions: readonly Schema[],
): boolean {
  const storedIdentifiers = extractIdentifiers(stored.text);
  const identified = versions.map((schema) => ({
    schema,
    identifiers: extractIdentifiers(getDocumentText(cache, schema) ?? ''),
  }));
  if (identified.some(({ identifiers }) => sharesIdentifier(identifiers, storedIdentifiers))) return true;
  const candidates = identified.filter(({ identifiers }) => !hasConflictingIdentifier(identifiers, storedIdentifiers));
  const isLibrary = linked.subjects.length > 1;
  const matchingSchemas = linked.subjects.filter((registered) =>
    candidates.some(
      ({ schema }) =>
        schema.getDigest() === registered.getDigest() &&
        (!isLibrary || getShortName(schema.name) === getShortName(registered.name)),
    ),
  );
  // Unrelated files of definitions often have one or two in common.
  return matchingSchemas.length * 2 > linked.subjects.length;
}

function isVersionOf(cache: RegistryCache, registered: LinkedVersion, versions: readonly Schema[]): boolean {
  if (getStorageConventions(registered).namedAfterFile) return hasMatchingContent(cache, registered, versions);
  const { subjects } = registered.linked;
  // A Protobuf file of only options or imports has no type to identify it.
  if (subjects.length === 0) return versions.length === 0;
  return subjects.some(({ name }) => versions.some((schema) => schema.name === name));
}

/** Whether a subject that matches only by file name contains a current or earlier version of the file. */
export async function containsFile(
  cache: RegistryCache,
  local: LocalFiles,
  versions: readonly StoredVersion[],
  { file, format }: { file: string; format: FormatName },
): Promise<boolean> {
  const registered = await Promise.all(
    versions
      .filter((stored) => stored.format === format)
      .map(async (stored) => ({ stored, format, linked: await cache.read(stored, format) })),
  );
  const matchesAny = (matchingSchemas: readonly Schema[]): boolean =>
    registered.some((storedVersion) => isVersionOf(cache, storedVersion, matchingSchemas));
  const recent = local.getRecentVersions(file);
  return (
    registered.length > 0 && (matchesAny(recent) || matchesAny([...recent, ...(await local.readOlderVersions(file))]))
  );
}
