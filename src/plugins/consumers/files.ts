import { realpathSync } from 'node:fs';
import { mayContainSchema } from '../../catalog/file-names.js';
import type { Parsers } from '../../catalog/parsers.js';
import type { LoadedConfig } from '../../config/config.js';
import { findFileConsumers, isReaderPath } from '../../config/consumers.js';
import type { Change, Checkout } from '../../engine/change/change.js';
import { toUntrackedSchema } from '../../engine/change/untracked-schemas.js';
import type { PluginSet } from '../../engine/plugin-set.js';
import { readBuildOutput } from '../../git/build-output.js';
import { isLink } from '../../git/tree.js';
import { createWorkTree } from '../../git/trees.js';
import { getOrCreate, unique } from '../../model/collections.js';
import { GateError } from '../../model/errors.js';
import { getRange, type SourceFile } from '../../model/source.js';
import { createUnreadableSource } from '../../text/encoding.js';

/** The files under one consumer's `paths`. */
export interface ConsumerFiles {
  readonly base: Map<string, SourceFile>;
  readonly head: Map<string, SourceFile>;
  /** The paths that this repository's git does not track. They have no history, so both revisions include them. */
  readonly outsideGit: Set<string>;
  /** Its `paths` match a schema in the work tree. An older commit that is checked may still lack it. */
  isInWorkTree: boolean;
}

/** A change, or a checkout with nothing to compare it with. */
export type FilesContext = Checkout & Partial<Pick<Change, 'files' | 'baseConfig'>>;

const filesByConfig = new WeakMap<object, WeakMap<object, Promise<Map<string, ConsumerFiles>>>>();

/** Keyed by consumer. `loadedSources` are files of the tree that were already read. */
export function loadConsumerFiles(
  context: FilesContext,
  parsers: Parsers,
  loadedSources: readonly SourceFile[] = [],
): Promise<Map<string, ConsumerFiles>> {
  const treeCache = getOrCreate(filesByConfig, context.tree, () => new WeakMap());
  return getOrCreate(treeCache, context.config.config.consumers, () =>
    readConsumerFiles(context, parsers, loadedSources),
  );
}

async function readConsumerFiles(
  context: FilesContext,
  parsers: Parsers,
  loadedSources: readonly SourceFile[],
): Promise<Map<string, ConsumerFiles>> {
  const { tree, files: changed = new Map(), config, baseConfig = config } = context;
  const byConsumer = new Map<string, ConsumerFiles>();
  for (const name of Object.keys(config.config.consumers))
    byConsumer.set(name, { base: new Map(), head: new Map(), outsideGit: new Set(), isInWorkTree: false });
  const findOwningFileSets = (path: string, ...configs: LoadedConfig[]): ConsumerFiles[] =>
    unique(unique(configs).flatMap((loadedConfig) => findFileConsumers(loadedConfig.config, path))).flatMap(
      (name) => byConsumer.get(name) ?? [],
    );

  const configs = unique([config.config, baseConfig.config]);
  const readerPaths = (await tree.list()).filter((path) => configs.some((config) => isReaderPath(config, path)));
  const sources = new Map(loadedSources.map((source) => [source.path, source]));
  for (const source of await tree.read(readerPaths.filter((path) => !sources.has(path))))
    sources.set(source.path, source);
  for (const path of new Set([...readerPaths, ...changed.keys()])) {
    const { base, head } = changed.get(path) ?? { base: sources.get(path), head: sources.get(path) };
    // A change that moves the readers also edits `paths`, and the old files are still the deployed ones.
    if (base && !isLink(base))
      for (const consumerFiles of findOwningFileSets(path, config, baseConfig)) consumerFiles.base.set(path, base);
    if (head && !isLink(head))
      for (const consumerFiles of findOwningFileSets(path, config)) consumerFiles.head.set(path, head);
  }

  const onDisk = await readUntrackedReaders(context, new Set(readerPaths));
  const inGit = new Set(onDisk.length > 0 ? await createWorkTree(context.repository, () => true).list() : []);
  for (const source of onDisk) {
    for (const consumerFiles of findOwningFileSets(source.path, config)) {
      consumerFiles.isInWorkTree = true;
      if (inGit.has(source.path)) continue;
      consumerFiles.outsideGit.add(source.path);
      consumerFiles.base.set(source.path, consumerFiles.base.get(source.path) ?? source);
      consumerFiles.head.set(source.path, source);
    }
  }
  for (const consumerFiles of byConsumer.values())
    consumerFiles.isInWorkTree ||= [...consumerFiles.head.values()].some((s) => parsers.getFormatEntry(s));
  return byConsumer;
}

/**
 * Reads the schemas in ignored directories and in other repositories' checkouts. Any other file there is dropped, and
 * its content is never reported.
 */
async function readUntrackedReaders(
  { plugins, repository, config }: FilesContext,
  readerPaths: ReadonlySet<string>,
): Promise<SourceFile[]> {
  const globs = Object.values(config.config.consumers).flatMap(({ paths }) => paths);
  if (globs.length === 0) return [];
  const isSelected = (path: string): boolean =>
    !readerPaths.has(path) && mayContainSchema(path) && isReaderPath(config.config, path);
  const found = readBuildOutput(realpathSync(repository.root), { globs, isSelected, includesNestedCheckouts: true });
  const schemas = await Promise.all(
    found.filter((source) => !isLink(source)).map((source) => toReaderSchema(plugins, source)),
  );
  return schemas.filter((source) => source !== undefined);
}

async function toReaderSchema(plugins: PluginSet, source: SourceFile): Promise<SourceFile | undefined> {
  const schema = await toUntrackedSchema(plugins, source);
  if (!schema?.unreadable || source.unreadable) return schema;
  return createUnreadableSource(
    source.path,
    "This file is named like a schema but does not contain one. Its content is not shown, because this repository's git does not track it.",
    "Correct the file, or leave it out with a `!` glob in the consumer's `paths`.",
  );
}

/** Throws if a consumer's `paths` match no schema, because that consumer would be reported as safe. */
export async function requireReaders(context: FilesContext, parsers: Parsers): Promise<void> {
  const { config, source, getLocation } = context.config;
  const errors = [...(await loadConsumerFiles(context, parsers))].flatMap(([name, { isInWorkTree }]) => {
    if (isInWorkTree || !config.consumers[name]?.paths.length) return [];
    const { line } = getRange(source, getLocation(['consumers', name, 'paths']).getSpan());
    return `${source.path}:${line}: The \`paths\` of consumer "${name}" match no schema.`;
  });
  if (errors.length === 0) return;
  throw new GateError(
    errors.join('\n'),
    "Correct the globs. If the readers are generated or in another repository, build them or check them out inside this repository's directory before the gate runs. Links, `.git`, `node_modules` and files outside that directory are never read.",
  );
}
