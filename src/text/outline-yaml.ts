import { getOrCreate, lazy } from '../model/collections.js';
import { createSourceFile } from '../model/source.js';
import { getMember, isJsonObject, type JsonValue } from './json.js';
import { toJsonValue } from './json-syntax.js';
import type { Fragment, OutlineSyntax, OutlineText, ParsedFragment } from './outline.js';
import { parseYamlSyntax } from './yaml-syntax.js';
import { parseYamlValues, resolvePlainScalar } from './yaml-values.js';

// In valid YAML, every line of a block map's value is indented further than its key, except for comments and the items
// of a list. So indentation alone delimits the members. A layout that these patterns do not match is not split.

const BLANK_LINES = String.raw`(?:[ \t]*(?:#[^\r\n]*)?\r?\n)*`;
const DOCUMENT_START = new RegExp(String.raw`${BLANK_LINES}(?:--- *\r?\n${BLANK_LINES})?(?=( *)[^\s#])`, 'y');
const OBJECT_START = new RegExp(String.raw`(?: +(?:#[^\r\n]*)?)?\r?\n${BLANK_LINES}(?=( *)[^\s#])`, 'y');
const KEY = /(?:"([^"\\\r\n]*)"|'([^'\r\n]*)'|([\w$/.](?:[^\s:]|:(?=\S)| +(?=[^\s#:]))*)):(?=\s|$)/y;

const memberEndPatterns = new Map<number, RegExp>();

function getMemberEndPattern(indent: number): RegExp {
  return getOrCreate(
    memberEndPatterns,
    indent,
    () => new RegExp(String.raw`\n(?! {${indent}}-\s) {0,${indent}}[^\s#]`, 'g'),
  );
}

export function createYamlSyntax({ text, slice, decode }: OutlineText): OutlineSyntax {
  return {
    openObject(offset, parentIndent) {
      const pattern = parentIndent < 0 ? DOCUMENT_START : OBJECT_START;
      pattern.lastIndex = offset;
      const indent = pattern.exec(text)?.[1]?.length ?? -1;
      return indent > parentIndent && (parentIndent >= 0 || indent === 0)
        ? { offset: pattern.lastIndex, indent }
        : undefined;
    },
    readKey(offset, indent) {
      const start = offset + indent;
      KEY.lastIndex = start;
      const [match, doubleQuoted, singleQuoted, plain] = KEY.exec(text) ?? [];
      if (match === undefined) return undefined;
      const valueOffset = start + match.length;
      const end = valueOffset - 1;
      const key =
        plain === undefined ? decode(slice(start + 1, end - 1)) : String(resolvePlainScalar(decode(slice(start, end))));
      return (doubleQuoted ?? singleQuoted) === '<<' ? undefined : { key, start, end, valueOffset };
    },
    findMemberEnd(valueOffset, indent) {
      const pattern = getMemberEndPattern(indent);
      pattern.lastIndex = valueOffset;
      return (pattern.exec(text)?.index ?? text.length - 1) + 1;
    },
    findNext(offset, indent) {
      if (offset === text.length) return { offset, isEnd: true };
      let column = 0;
      while (text.charCodeAt(offset + column) === 0x20) column++;
      const first = text.charAt(offset + column);
      const isContinued = column > indent || '\t\r\n#'.includes(first) || (column === indent && first === '-');
      return isContinued || text[offset - 1] !== '\n' ? undefined : { offset, isEnd: column < indent };
    },
    createFragment: (key, start, end) => createFragment(key, slice(start, end), decode),
  };
}

/** Declared apart from `createYamlSyntax`, whose closures retain the entire text. */
function createFragment(key: string, text: string, decode: OutlineText['decode']): Fragment | undefined {
  const parseFragment = (): ParsedFragment | undefined => {
    const decoded = decode(text);
    const parsed = parseYamlValues(decoded);
    const { roots, error } = parsed ? {} : parseYamlSyntax(createSourceFile('', decoded));
    if (error && !error.isUnresolvedAlias) fragment.invalidText = decoded;
    const [object] = parsed?.documents ?? roots?.map(toJsonValue) ?? [];
    const value = isJsonObject(object) && Object.keys(object).length === 1 ? getMember(object, key) : undefined;
    if (value === undefined) return undefined;
    return { value, valueCount: parsed?.valueCount ?? countValues(value), mayRepeatKeys: !parsed };
  };
  const fragment: Fragment = { key, text, parse: lazy(parseFragment) };
  // A lone CR ends a line too, and may hide a key.
  return /\r(?!\n)/.test(text) ? undefined : fragment;
}

function countValues(value: JsonValue): number {
  const children = typeof value === 'object' && value !== null ? Object.values(value) : [];
  return children.reduce(
    (count: number, child) => count + countValues(child),
    Array.isArray(value) ? 1 : 1 + children.length,
  );
}
