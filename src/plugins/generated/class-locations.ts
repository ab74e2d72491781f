import type { Change } from '../../engine/change/change.js';
import type { RevisionPair } from '../../engine/change/revisions.js';
import { createExcerpt } from '../../engine/findings/findings.js';
import type { Repository } from '../../git/repository.js';
import { readFromDisk } from '../../git/tree.js';
import { getOrCreate, unique } from '../../model/collections.js';
import type { Finding } from '../../model/report.js';
import { getRange } from '../../model/source.js';
import type { TypeNode } from '../../model/type-graph.js';
import { listClassKeys, locateInClass } from './class-matching.js';
import { type DeclaredClass, normaliseIdentifier, parseClasses } from './classes.js';
import { LANGUAGES } from './languages.js';

/** Each round searches for the base classes that the previous round found. */
const MAX_SEARCH_ROUNDS = 5;

/**
 * GitHub cannot annotate a file that git ignores, so such findings move to the class that the schema is generated from.
 */
export async function relocateToClasses(
  findings: readonly Finding[],
  { repository, overlay }: Change,
  { head }: RevisionPair,
): Promise<Finding[]> {
  const types = new Map<Finding, TypeNode>();
  for (const finding of findings.filter(({ file }) => overlay?.paths.has(file))) {
    const type = findFindingType(finding, head.getEntry(finding.file)?.linked.listTypes() ?? []);
    if (type) types.set(finding, type);
  }
  const classes = await findClasses(repository, [...types.values()].flatMap(listClassKeys));
  return findings.map((finding) => {
    const type = types.get(finding);
    const location = type && locateInClass(type, findFindingField(finding, type), (key) => classes.get(key) ?? []);
    if (!location) return finding;
    const range = getRange(location.source, location.getSpan());
    const remedy = `${finding.remedy} The build generates ${finding.file} from this code, so make the change here.`;
    return { ...finding, file: location.source.path, ...range, excerpt: createExcerpt(location.source, range), remedy };
  });
}

/** The innermost type that the finding's path names, or else its subject. */
function findFindingType({ path, subject }: Finding, types: readonly TypeNode[]): TypeNode | undefined {
  const enclosing = types.filter(({ name }) => `${path}.`.startsWith(`${name}.`));
  return enclosing.sort((a, b) => b.name.length - a.name.length)[0] ?? types.find(({ name }) => name === subject);
}

function findFindingField({ path }: Finding, type: TypeNode): string | undefined {
  if (!path.startsWith(`${type.name}.`)) return undefined;
  const relativePath = path.slice(type.name.length + 1);
  // A property's own name may have dots in it.
  return type.fields.some(({ name }) => name === relativePath) ? relativePath : /^[^.[]+/.exec(relativePath)?.[0];
}

/** By `normaliseIdentifier`, the classes with these keys and their base classes. Only files that git tracks are read. */
async function findClasses({ git, root }: Repository, keys: readonly string[]): Promise<Map<string, DeclaredClass[]>> {
  const pathspecs = LANGUAGES.flatMap(({ extensions }) => extensions.map((extension) => `*${extension}`));
  const found = new Map<string, DeclaredClass[]>();
  let pendingKeys = new Set(keys);
  for (let round = 0; round < MAX_SEARCH_ROUNDS && pendingKeys.size > 0; round++) {
    for (const key of pendingKeys) found.set(key, []);
    // git grep fails when nothing matches.
    const input = [...pendingKeys].map((key) => `${key}\n`).join('');
    const paths = await git.tryReadText(['grep', '-l', '-z', '-I', '-i', '-F', '-f', '-', '--', ...pathspecs], {
      input,
    });
    const classes = unique(paths?.split('\0').filter(Boolean) ?? []).flatMap((path) => {
      const source = readFromDisk(`${root}/${path}`, path);
      return source ? parseClasses(source, (name) => pendingKeys.has(normaliseIdentifier(name))) : [];
    });
    for (const declared of classes) getOrCreate(found, normaliseIdentifier(declared.name), () => []).push(declared);
    pendingKeys = new Set(
      classes.flatMap(({ bases }) => bases.map(normaliseIdentifier)).filter((key) => !found.has(key)),
    );
  }
  return found;
}
