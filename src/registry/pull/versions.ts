import { isComplete } from '../../formats/format.js';
import { getStorageConventions } from '../../formats/index.js';
import { getOrCreate } from '../../model/collections.js';
import type { FormatName } from '../../model/report.js';
import { createSourceFile } from '../../model/source.js';
import type { StoredVersion } from '../clients/client.js';
import { formatVersionLabel, type RegistryCache } from '../reading/cache.js';

/** A stored version that becomes a file. */
export interface PulledVersion {
  readonly stored: StoredVersion;
  readonly format: FormatName;
  readonly extension: string;
  /** The selected subjects whose latest version it is. Empty for a version that is only referenced. */
  readonly latestOf: StoredVersion[];
  readonly references: { readonly name: string; readonly target: PulledVersion }[];
  /** The full names and URIs that it defines. */
  readonly definedNames: readonly string[];
  /** The full names of its top-level types, unless they derive from the file name. */
  readonly rootNames: readonly string[];
}

export type ReadableVersion = StoredVersion & { readonly format: FormatName };

/** Returns undefined if `stored` does not parse or resolve. */
async function readVersion(cache: RegistryCache, stored: ReadableVersion): Promise<PulledVersion | undefined> {
  const { format, text } = stored;
  const linked = await cache.read(stored, format);
  if (!isComplete(linked)) return undefined;
  const { extension: usualExtension, namedAfterFile } = getStorageConventions(stored);
  // A registry stores an OpenAPI document as JSON or as YAML.
  const extension = usualExtension === '.json' && !text.trimStart().startsWith('{') ? '.yaml' : usualExtension;
  const { defines } = cache.parsers.format(format).parse(createSourceFile(`schema${extension}`, text));
  const rootNames = linked.subjects.map(({ name }) => name).filter((name) => !namedAfterFile && defines.includes(name));
  return { stored, format, extension, latestOf: [], references: [], definedNames: defines, rootNames };
}

/**
 * Reads `latest` with everything that it references. Subjects that store the same named type share one result, and a
 * subject that is unreadable has none.
 */
export async function readPulledVersions(
  cache: RegistryCache,
  latest: readonly ReadableVersion[],
): Promise<Map<StoredVersion, PulledVersion>> {
  const byLabel = new Map<string, PulledVersion | undefined>();
  const byContent = new Map<string, PulledVersion>();
  const result = new Map<StoredVersion, PulledVersion>();
  const versions = await Promise.all(latest.map((stored) => readVersion(cache, stored)));
  await Promise.all(latest.map((stored) => stored.references()));
  for (const [index, stored] of latest.entries()) {
    const version = versions[index];
    if (!version) continue;
    const content = JSON.stringify([stored.text, await stored.references()]);
    const shared = version.rootNames.length > 0 ? getOrCreate(byContent, content, () => version) : version;
    shared.latestOf.push(stored);
    byLabel.set(formatVersionLabel(stored), shared);
    result.set(stored, shared);
  }
  const queue = new Set(result.values());
  for (const { stored, format, references } of queue)
    for (const pin of await stored.references()) {
      if (getStorageConventions({ format }).builtInImports?.test(pin.name)) continue;
      const referenced = byLabel.get(formatVersionLabel(pin))?.stored ?? (await cache.getVersion(pin));
      if (referenced?.format !== format) continue;
      const label = formatVersionLabel(referenced);
      if (!byLabel.has(label)) byLabel.set(label, await readVersion(cache, { ...referenced, format }));
      const target = byLabel.get(label);
      if (!target) continue;
      references.push({ name: pin.name, target });
      queue.add(target);
    }
  return result;
}
