import { posix } from 'node:path';
import { getSchemaPath, getShortName, listFileSubjects } from '../../catalog/subjects.js';
import type { Overview } from '../../engine/product-graph.js';
import type { Schema } from '../../formats/format.js';
import { getStorageConventions } from '../../formats/index.js';
import { compareText, groupBy, unique } from '../../model/collections.js';
import type { TypeNode } from '../../model/type-graph.js';
import { matchFields } from '../../plugins/consumers/fields.js';
import { isVersionNumber } from '../../plugins/consumers/subjects.js';
import { buildGlob } from '../../replay/settings.js';
import { formatTruncatedList } from '../../text/phrases.js';
import { formatYamlComment, formatYamlList, formatYamlScalar } from '../../text/yaml-text.js';
import { findOutermostDirectories } from './directories.js';
import { createBuildModuleFinder, deriveDirectoryName } from './teams.js';

/** A module that appears to have local copies of other modules' types. */
export interface FoundConsumer {
  readonly name: string;
  readonly paths: string[];
  /** As in "User is a subset of users/User.avsc". */
  readonly evidence: string[];
}

const PRODUCER = /producer|publisher/i;

interface Definition {
  readonly schema: Schema;
  /** The module's directory. */
  readonly module: string;
}

interface Copy extends Definition {
  readonly original: Definition;
  readonly isSubset: boolean;
}

export async function findConsumers(overview: Overview, files: readonly string[]): Promise<FoundConsumer[]> {
  const findBuildModule = await createBuildModuleFinder(overview);
  const directories = findOutermostDirectories(files);
  const getModuleDirectory = (path: string): string => {
    const built = findBuildModule(path)?.directory ?? '.';
    return built === '.' ? (directories.find((directory) => path.startsWith(`${directory}/`)) ?? '.') : built;
  };
  const definitions = files.flatMap((path) =>
    listFileSubjects(overview.catalog, path).map((schema) => ({ schema, module: getModuleDirectory(path) })),
  );
  const copies: Copy[] = [];
  for (const sameNameDefinitions of groupBy(definitions, ({ schema }) => getIdentity(schema)).values())
    if (unique(sameNameDefinitions.map(({ module }) => module)).length > 1)
      copies.push(...findCopies(sameNameDefinitions, overview));

  // A file that also defines one of the module's original types is a contract.
  const copied = new Set(copies.map(({ schema }) => schema));
  const isReaderFile = (path: string): boolean =>
    listFileSubjects(overview.catalog, path).every((schema) => copied.has(schema));
  const byName = groupBy(
    copies.filter(({ schema }) => isReaderFile(getSchemaPath(schema))),
    ({ module }) => deriveDirectoryName(overview, module),
  );
  return [...byName]
    .map(([name, moduleCopies]) => ({
      name,
      paths: buildReaderGlobs(unique(moduleCopies.map(({ schema }) => getSchemaPath(schema))), files),
      evidence: [...groupBy(moduleCopies, ({ original }) => getSchemaPath(original.schema))].map(([file, fileCopies]) =>
        describeCopies(file, fileCopies),
      ),
    }))
    .sort((a, b) => compareText(a.name, b.name));
}

function describeCopies(original: string, copies: readonly Copy[]): string {
  const names = formatTruncatedList(unique(copies.map(({ schema }) => getShortName(schema.name))), 2);
  const kind = copies.some(({ isSubset }) => isSubset) ? 'subset' : 'copy';
  return `${names} ${copies.length > 1 ? 'are' : 'is'} a ${kind} of ${original}`;
}

/** The name of a JSON Schema without `$id` includes its directories, which differ for a copy. */
function getIdentity(schema: Schema): string {
  const short = getShortName(schema.name);
  return `${schema.format} ${getStorageConventions(schema).namedAfterFile && !isVersionNumber(short) ? short : schema.name}`;
}

/** The original is the definition that is a superset of the most others. */
function findCopies(sameNameDefinitions: readonly Definition[], { catalog }: Overview): Copy[] {
  const listRecords = ({ schema }: Definition): readonly TypeNode[] =>
    catalog.files.parsers.format(schema.format).readerSupport?.listRootRecords(schema) ?? [];
  const isWithin = (subset: Definition, superset: Definition): boolean => {
    const matches = matchFields(listRecords(subset), listRecords(superset));
    return (
      matches.every(({ written }) => written) && (matches.length > 0 || subset.schema.name === superset.schema.name)
    );
  };
  const [best] = sameNameDefinitions
    .map((original) => ({ original, parts: sameNameDefinitions.filter((other) => isWithin(other, original)) }))
    .sort((a, b) => b.parts.length - a.parts.length || scoreAsProducer(b.original) - scoreAsProducer(a.original));
  if (!best) return [];
  const { original, parts: subsets } = best;
  return subsets
    .filter(({ module }) => module !== original.module && !PRODUCER.test(posix.basename(module)))
    .map((subset) => ({ ...subset, original, isSubset: !isWithin(original, subset) }));
}

/** Breaks ties between equal definitions by keywords in the module path. */
function scoreAsProducer({ schema, module }: Definition): number {
  const words = module.toLowerCase().split(/[^a-z]+/);
  const stripPlural = (word: string): string => word.replace(/s$/, '');
  const named = new Set(
    getStorageConventions(schema).namedAfterFile ? [] : schema.name.toLowerCase().split('.').map(stripPlural),
  );
  return (
    2 * Number(PRODUCER.test(module) || /contract/i.test(module)) -
    2 * Number(/consumer|subscriber|listener|sink|client/i.test(module)) +
    Number(
      [getShortName(schema.name).toLowerCase(), ...named].some((name) =>
        words.map(stripPlural).includes(stripPlural(name)),
      ),
    )
  );
}

/** Uses a directory glob if the directory contains only readers, and file paths otherwise. */
function buildReaderGlobs(readers: readonly string[], files: readonly string[]): string[] {
  const containsOnlyReaders = (directory: string): boolean =>
    directory !== '.' && files.every((path) => !path.startsWith(`${directory}/`) || readers.includes(path));
  const getGlob = (path: string): string => {
    const directories = unique(readers.map(posix.dirname)).filter((directory) => path.startsWith(`${directory}/`));
    const [outermost] = directories.filter(containsOnlyReaders).sort();
    return outermost === undefined ? buildGlob(path, true) : buildGlob(outermost, false);
  };
  return unique(readers.map(getGlob));
}

/** They are commented out, because a reader schema is no longer checked as a contract. */
export function formatConsumerLines(consumers: readonly FoundConsumer[]): string[] {
  if (consumers.length === 0) return [];
  return [
    "# These modules contain a copy or a subset of another module's type. Uncomment each one that only reads the type. Its",
    '# files then count as reader schemas and not as contracts, and a change that breaks it fails. See docs/consumers.md.',
    'consumers:',
    ...consumers.map(
      ({ name, paths, evidence }) =>
        `  # ${formatYamlScalar(name)}: { paths: ${formatYamlList(paths)} }  ${formatYamlComment(formatTruncatedList(evidence, 2))}`,
    ),
  ];
}
