import { getOrCreate, lazy } from '../model/collections.js';
import type { SourceFile } from '../model/source.js';

export type OwnersOfPath = (path: string) => readonly string[];

/** GitLab's `[Section] @default-owner`. */
const SECTION = /^\^?\[[^\]]*\](\[\d+\])?(?=\s|$)/;

/** Reads CODEOWNERS: the last pattern that matches wins, and one with no owners leaves the path unowned. */
export async function readCodeowners(source: SourceFile | undefined): Promise<OwnersOfPath> {
  if (!source) return () => [];
  const { default: ignore } = await import('ignore');
  const createMatcher = (pattern: string): ((path: string) => boolean) => {
    const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(pattern);
    // Unlike in .gitignore, `docs/*` does not match the subdirectories of docs.
    if (/[^*]\/\*$/.test(pattern)) rules.add(`!${pattern}/`);
    return (path) => rules.ignores(path);
  };
  const getEntries = lazy(() =>
    parseEntries(source.text).map(({ pattern, owners }) => ({ matches: createMatcher(pattern), owners })),
  );
  const cache = new Map<string, readonly string[]>();
  return (path) => getOrCreate(cache, path, () => getEntries().findLast(({ matches }) => matches(path))?.owners ?? []);
}

function parseEntries(text: string): { pattern: string; owners: string[] }[] {
  let sectionOwners: string[] = [];
  return text.split(/\r\n?|\n/).flatMap((raw) => {
    const line = raw.replace(/(^|\s)#.*/, '').trim();
    const [pattern, ...tokens] = line.match(/(\\.|\S)+/g) ?? [];
    const owners = tokens.filter((word) => word.includes('@'));
    if (SECTION.test(line)) sectionOwners = owners;
    else if (pattern) return { pattern, owners: owners.length > 0 ? owners : sectionOwners };
    return [];
  });
}
