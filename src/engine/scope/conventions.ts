import { posix } from 'node:path';
import {
  type Convention,
  type Evidence,
  extractNamespace,
  splitWords,
  weighEvidence,
} from '../../formats/conventions.js';
import type { SourceFile } from '../../model/source.js';

// Classifies fixtures, samples and vendored code. A wrong skip is a false pass, so a directory name that can also be a
// business term, such as "vendor" or "tests", is weighed with its position, the namespace and the file name.

interface DirectoryConvention {
  readonly kind: Convention['kind'];
  readonly noun: string;
  readonly always: RegExp;
  /** These also name packages and business domains. */
  readonly ambiguous: RegExp;
}

const DIRECTORIES: readonly DirectoryConvention[] = [
  {
    kind: 'fixture',
    noun: 'a test fixture',
    always:
      /^(__(fixtures|tests|mocks|snapshots)__|test[-_]?(data|fixtures|resources|protos)|(integration|e2e|unit)[-_]?tests?)$/i,
    ambiguous: /^(tests?|fixtures)$/i,
  },
  { kind: 'sample', noun: 'a sample', always: /^(_|.+[-_])?examples$/i, ambiguous: /^(example|samples?|demos?)$/i },
  {
    kind: 'vendored',
    noun: 'vendored code',
    always: /^([._]vendor|vendored|vendor\.protogen|protos?[-_]vendor|bower_components)$/i,
    ambiguous: /^(vendor|(third|3rd)[-_]?party)$/i,
  },
];

/** Maven's and Gradle's, under `src`. */
const TEST_SOURCE_SET =
  /^(test|it|jmh|test(Fixtures|Debug|Release|Integration|[-_].+)|(integration|integ|int|functional|acceptance|component|contract|system|smoke|unit|e2e|android|common|jvm)[-_]?[Tt]ests?)$/;

const OTHER_TEST_SOURCE_SET = /^test[A-Z]|[a-z\d](Tests?|[-_]tests?)$/;

/** The directories of a source set. Their subdirectories are packages. */
const LANGUAGE_DIRECTORY = /^(java|kotlin|scala|groovy|resources|avro|proto|protobuf|json|schemas?)$/;

const REVERSED_DOMAIN = /^(com|org|net|io)$/;

const ENVIRONMENTS = /^(envs?|environments?|overlays|clusters|stages)$/;

/** The subdirectories of these are named after services or business domains. */
const DOMAIN_PARENT =
  /^((micro)?services|apps|applications|domains?|modules|products|teams|contexts|topics|events|messages|contracts|subjects)$/i;

/** The subdirectories of these can be domains as well as fixtures or vendored code. */
const SCHEMA_PARENT = /^(schemas?|avro|protos?|protobuf|json-?schemas?|idl)$/i;

const VERSION_DIRECTORY = /^v?\d/;

const PLACEHOLDER_NAMESPACE = /^((com|org|net|io)\.)?(examples?|test|foo|my\w*)(\.|$)/;

const FIXTURE_WORD = /^(invalid|valid|broken|malformed|dummy|mocks?|fake|foo|golden|expected|testdata|fixtures)$/;

const SKIP_THRESHOLD = 2;

/** `path` is relative to the config's directory, since the directories above it say nothing about the project. */
export function classifyByDirectory(path: string, source: SourceFile): Convention | undefined {
  const directories = path.split('/').slice(0, -1);
  let isPackage = false;
  for (const [index, directory] of directories.entries()) {
    const parent = directories[index - 1] ?? '';
    const next = directories[index + 1] ?? '';
    if (
      parent === 'src' &&
      (TEST_SOURCE_SET.test(directory) || (OTHER_TEST_SOURCE_SET.test(directory) && LANGUAGE_DIRECTORY.test(next)))
    ) {
      const marker = `src/${directory}`;
      return { kind: 'fixture', marker, reason: `It is in the test source set "${marker}".` };
    }
    isPackage ||= REVERSED_DOMAIN.test(parent) || (directories[index - 3] === 'src' && LANGUAGE_DIRECTORY.test(parent));
    const convention = DIRECTORIES.find(({ always, ambiguous }) => always.test(directory) || ambiguous.test(directory));
    if (!convention || (isPackage && !/^(testdata|__fixtures__)$/.test(directory))) continue;
    const { kind, noun, always } = convention;
    if (always.test(directory) || weighEvidence(collectEvidence(kind, directories, index, source), SKIP_THRESHOLD))
      return {
        kind,
        marker: directory,
        reason: `It is in a directory named "${directory}", so it is taken for ${noun}.`,
      };
  }
  return undefined;
}

/** The evidence on whether the ambiguous name `directories[index]` has its conventional meaning. */
function collectEvidence(
  kind: Convention['kind'],
  directories: readonly string[],
  index: number,
  source: SourceFile,
): Evidence[] {
  const [parent, directory = '', ...subdirectories] = ['', ...directories].slice(index).map(normalizeSegment);
  const namespace = extractNamespace(source).toLowerCase();
  const segments = namespace.split(/[./]/).map(normalizeSegment).filter(Boolean);
  const fileWords = splitWords(posix.basename(source.path).replace(/\..*/, ''));
  const [upstream = ''] = subdirectories;
  const term = directory.replace(/s$/, '');
  const termIndex = segments.findIndex((segment) => segment.replace(/s$/, '') === term);
  const isVendored = kind === 'vendored';
  const hasPlaceholderNamespace = PLACEHOLDER_NAMESPACE.test(namespace);
  // Fixtures and samples often have these terms in their own names and namespaces, so a match proves less.
  const isGenericTerm = /^(test|example|demo)$/.test(term);
  const mirrorsNamespace = subdirectories.every(
    (name) => segments.includes(name) || VERSION_DIRECTORY.test(name) || SCHEMA_PARENT.test(name),
  );
  const isNamespaceSegment =
    termIndex > 0
      ? segments[termIndex - 1] === parent || !isGenericTerm || (mirrorsNamespace && !hasPlaceholderNamespace)
      : termIndex === 0 && index > 0 && mirrorsNamespace && !hasPlaceholderNamespace;
  const isInFileName = !isGenericTerm && fileWords.join('').includes(term) && !/^samples?\d*$/.test(fileWords.join(''));
  const isModuleName = upstream === 'src' && subdirectories[1] === 'main';
  const isUpstreamCopy = upstream.includes('.') || segments.slice(0, 2).includes(upstream) || term.endsWith('party');
  const isDomainDirectory = DOMAIN_PARENT.test(parent ?? '');
  return [
    // The name itself, and its conventional position at the root of a repository or module.
    [true, 1],
    [!isDomainDirectory && !SCHEMA_PARENT.test(parent ?? ''), 1],
    [isVendored && !isDomainDirectory && isUpstreamCopy, 1],
    [!isVendored && !isDomainDirectory && hasPlaceholderNamespace, 1],
    [!isVendored && [...subdirectories, ...fileWords].some((word) => FIXTURE_WORD.test(word)), 1],
    [isNamespaceSegment, -3],
    [isInFileName, -3],
    [ENVIRONMENTS.test(parent ?? ''), -3],
    [isModuleName, isVendored ? -2 : -1],
    // Vendored code has a foreign namespace, and no file that is named after one of this project's topics.
    [isVendored && !isUpstreamCopy && segments.includes(parent ?? ''), -1],
    [isVendored && /-(key|value)\.[^/]+$/.test(source.path), -1],
  ];
}

const normalizeSegment = (segment: string): string => segment.toLowerCase().replace(/[-_]/g, '');
