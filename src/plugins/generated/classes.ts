import type { SourceFile, Span } from '../../model/source.js';
import { detectLanguage, type Language } from './languages.js';

/** A name in a source file. */
export interface Named extends Span {
  readonly name: string;
}

export interface Member extends Named {
  /** The names that annotations give it in the schema. */
  readonly schemaNames: readonly string[];
}

/** A class, record, struct, interface or enum. */
export interface DeclaredClass extends Named {
  readonly source: SourceFile;
  /** The file's package or namespace, where the language states one. */
  readonly namespace: string | undefined;
  readonly members: readonly Member[];
  /** The other type names in its header, among which are its base classes. */
  readonly bases: readonly string[];
}

/** Returns the same key for naming variants such as `order_id`, `orderId` and `OrderID`. */
export function normaliseIdentifier(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

const blankText = (text: string): string => text.replace(/[^\n]/g, ' ');

const NAMESPACE = /^[ \t]*(?:package|namespace)[ \t]+([\w.]+)/m;

/** Finds the classes whose names satisfy `isSelected`, by matching patterns and brackets without a parser. */
export function parseClasses(source: SourceFile, isSelected: (name: string) => boolean): DeclaredClass[] {
  const language = detectLanguage(source.path);
  if (!language) return [];
  // Blanking preserves offsets, so the three texts stay aligned.
  const code = source.text.replace(language.literals, blankText);
  const withStrings = source.text.replace(language.literals, (all, comment) => (comment ? blankText(all) : all));
  const namespace = NAMESPACE.exec(code)?.[1];
  return matchNames(language.declaration, code)
    .filter(({ name }) => isSelected(name))
    .map((named) => {
      const { header, bodies } = splitDeclaration(named.end, code, language);
      const members = bodies.flatMap((body) => findMembers(body, code, withStrings, language));
      return { ...named, source, namespace, members, bases: header.match(/\b[A-Z]\w*/g) ?? [] };
    });
}

/** The name is the first group that matched, and it ends the match. */
function matchNames(pattern: RegExp, text: string, offset = 0): Named[] {
  return [...text.matchAll(pattern)].map((match) => {
    const name = match.slice(1).find((group) => group !== undefined) ?? '';
    const end = offset + match.index + match[0].length;
    return { name, start: end - name.length, end };
  });
}

/** The offset after the bracket that closes the one at `open`. */
function skipBrackets(code: string, open: number): number {
  let depth = 0;
  for (let offset = open; offset < code.length; offset++) {
    if ('([{'.includes(code.charAt(offset))) depth++;
    else if (')]}'.includes(code.charAt(offset)) && --depth === 0) return offset + 1;
  }
  return code.length;
}

interface Body extends Span {
  readonly isIndented?: boolean;
}

/** What a line starts with when it continues the header above it. */
const HEADER_CONTINUATION =
  /\s*([{(:,.|&]|(extends|implements|permits|with|derives|where)\b|((@\w+|private|internal)\s+)*constructor\b)/y;

/** Splits what follows a class's name into its header and the parts that contain members: a constructor and a body. */
function splitDeclaration(start: number, code: string, language: Language): { header: string; bodies: Body[] } {
  const bodies: Body[] = [];
  let header = '';
  for (let offset = start; offset < code.length && !';}'.includes(code.charAt(offset)); ) {
    const character = code.charAt(offset);
    const end = '([{'.includes(character) ? skipBrackets(code, offset) : offset + 1;
    if (character === '{') return { header, bodies: [...bodies, { start: offset, end }] };
    if (character === '\n') {
      const last = header.trimEnd().slice(-1);
      if (last === ':' && language.hasIndentedBodies)
        return { header, bodies: [...bodies, findIndentedBody(code, start, offset)] };
      HEADER_CONTINUATION.lastIndex = offset;
      if (!/[:,=]/.test(last) && !HEADER_CONTINUATION.test(code)) break;
    }
    if (character !== '(' || language.hasBasesInBrackets) header += code.slice(offset, end);
    else bodies.push({ start: offset + (/^\(\s*\{/.exec(code.slice(offset, end))?.[0].length ?? 1) - 1, end });
    offset = end;
  }
  return { header, bodies };
}

const getIndent = (line: string): number => line.search(/\S/);

/** The lines after `start` that are indented further than the line of the class's name. */
function findIndentedBody(code: string, name: number, start: number): Body {
  const outer = getIndent(code.slice(code.lastIndexOf('\n', name) + 1, name));
  const next = new RegExp(`\\n[ \\t]{0,${outer}}[^\\s)\\]}]`, 'g');
  next.lastIndex = start;
  return { start, end: next.exec(code)?.index ?? code.length, isIndented: true };
}

/** A body with all that is nested in it blanked: method bodies, arguments and inner classes. */
function blankNestedCode({ start, end, isIndented }: Body, code: string): string {
  let depth = isIndented ? 1 : 0;
  const flat = code.slice(start, end).replace(/[^\n]/g, (character) => {
    if ('([{'.includes(character)) return depth++ <= 1 ? character : ' ';
    if (')]}'.includes(character)) return --depth <= 1 ? character : ' ';
    return depth <= 1 ? character : ' ';
  });
  if (!isIndented) return flat;
  const lines = flat.split('\n');
  const indent = lines.map(getIndent).find((width) => width >= 0) ?? 0;
  return lines.map((line) => (getIndent(line) > indent ? blankText(line) : line)).join('\n');
}

function findMembers(body: Body, code: string, withStrings: string, language: Language): Member[] {
  const flat = blankNestedCode(body, code);
  const members = matchNames(language.member, flat, body.start).map((named) => ({
    ...named,
    schemaNames: [] as string[],
  }));
  const renames = language.rename ? withStrings.slice(body.start, body.end).matchAll(language.rename) : [];
  for (const { index, 1: name = '' } of renames) {
    const offset = body.start + index;
    // An annotation in a nested class or a constructor is blank in `flat`, and so is the bracket before a C# attribute.
    const isDirect = /\S/.test(flat.slice(Math.max(0, index - 1), index + 1));
    const member = language.renamesAfter
      ? members.findLast(({ start }) => start < offset)
      : isDirect
        ? members.find(({ start }) => start > offset)
        : undefined;
    member?.schemaNames.push(name);
  }
  return members;
}
