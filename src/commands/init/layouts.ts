import { groupBy, unique } from '../../model/collections.js';

/** `user/v2/x.avsc`, `7/1/x.avsc` and `user/2.avsc`; then `user-v2.avsc`. */
const IN_DIRECTORY = /^(?<directory>(?:.*?\/)??)(?<version>(?:v?\d[\d._]*\/)+)[^/]+?(?<extension>\.(?:schema\.)?\w+)$/i;
const AS_NAME = /^(?<directory>(?:.*\/)?)(?<version>v?\d[\d._]*?)(?<extension>\.(?:schema\.)?[a-z]+)$/i;
const IN_NAME =
  /^(?<directory>(?:.*\/)?)(?<stem>[^/]+?)(?<version>[-_.]v\d[\d._]*?)(?<extension>\.(?:schema\.)?[a-z]+)$/i;

const CONTAINER = /^(schemas?|avro|json|resources)$/i;

interface VersionFile {
  readonly path: string;
  readonly pattern: string;
  readonly series: string;
  readonly version: string;
}

function parseVersionFile(path: string): VersionFile | undefined {
  const groups = (IN_DIRECTORY.exec(path) ?? AS_NAME.exec(path) ?? IN_NAME.exec(path))?.groups;
  if (!groups) return undefined;
  const { directory = '', stem, version = '', extension } = groups;
  const versionPattern = version.replace(/\d[\d._]*/g, '{version}') + (version.endsWith('/') ? '*' : '');
  const prefix = stem
    ? `${directory}{subject}`
    : directory.replace(/([^/]+)\/$/, (match, name: string) => (CONTAINER.test(name) ? match : '{subject}/'));
  return { path, pattern: `${prefix}${versionPattern}${extension}`, series: directory + (stem ?? ''), version };
}

/** Patterns for the layouts that contain two or more versions of something. */
export function findVersionedLayouts(paths: readonly string[]): string[] {
  return unique(groupVersionSeries(paths).flatMap((files) => files[0]?.pattern ?? []));
}

export interface Layouts {
  /** Every version continues the one before it. */
  readonly certain: string[];
  /** A version may be meant as a new contract: it has other names, or its number has a major part. */
  readonly possible: string[];
}

/** `listSubjectNames` returns the full names of a file's subjects. */
export function classifyLayouts(
  paths: readonly string[],
  listSubjectNames: (path: string) => readonly string[],
): Layouts {
  const isOneContract = (files: readonly VersionFile[]): boolean => {
    const versions = [...groupBy(files, ({ version }) => version)];
    const names = versions.map(([, group]) => new Set(group.flatMap(({ path }) => listSubjectNames(path))));
    return (
      versions.every(([version]) => version.match(/\d+/g)?.length === 1) &&
      [...(names[0] ?? [])].some((name) => names.every((others) => others.has(name)))
    );
  };
  const uncertain = new Set(
    groupVersionSeries(paths).flatMap((files) => (isOneContract(files) ? [] : files[0]?.pattern)),
  );
  const patterns = findVersionedLayouts(paths);
  return {
    certain: patterns.filter((pattern) => !uncertain.has(pattern)),
    possible: patterns.filter((pattern) => uncertain.has(pattern)),
  };
}

/** The groups of files that are versions of one another. */
function groupVersionSeries(paths: readonly string[]): VersionFile[][] {
  // In Protobuf, v1 and v2 are packages that are meant to differ.
  const layouts = paths.filter((path) => !/\.proto$/i.test(path)).flatMap((path) => parseVersionFile(path) ?? []);
  const series = [...groupBy(layouts, ({ pattern, series }) => `${pattern}\0${series}`).values()];
  return series.filter((files) => unique(files.map(({ version }) => version)).length > 1);
}
