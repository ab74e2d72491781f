import { lazy } from '../model/collections.js';
import { createSourceFile } from '../model/source.js';
import type { JsonValue } from './json.js';
import { parseSyntaxTree, toJsonValue } from './json-syntax.js';
import { parseWithNativeJson } from './json-values.js';
import type { Fragment, OutlineSyntax, OutlineText, ParsedFragment } from './outline.js';

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const OBJECT_START = /[ \t\r\n]*\{[ \t\r\n]*(?=")/y;
const KEY = new RegExp(String.raw`(${STRING})[ \t\r\n]*:[ \t\r\n]*`, 'y');
const SCALAR = new RegExp(String.raw`${STRING}|[-+.\w]+`, 'y');
/** A slash outside a string starts a comment, which is not supported. The bound limits the backtracking stack. */
const UP_TO_BRACKET = new RegExp(String.raw`[^"{}[\]/]*(?:${STRING}[^"{}[\]/]*){0,1000}`, 'y');
const SEPARATOR = /[ \t\r\n]*(?:,[ \t\r\n]*(?=")|\})/y;

export function createJsonSyntax({ text, slice, decode }: OutlineText): OutlineSyntax {
  const findMatchEnd = (pattern: RegExp, offset: number): number | undefined => {
    pattern.lastIndex = offset;
    return pattern.test(text) ? pattern.lastIndex : undefined;
  };
  return {
    openObject(start) {
      const offset = findMatchEnd(OBJECT_START, start);
      return offset === undefined ? undefined : { offset, indent: 0 };
    },
    readKey(start) {
      KEY.lastIndex = start;
      const end = start + (KEY.exec(text)?.[1]?.length ?? 0);
      const key = end > start ? parseWithNativeJson(decode(text.slice(start, end))) : undefined;
      return typeof key === 'string' ? { key, start, end, valueOffset: KEY.lastIndex } : undefined;
    },
    findMemberEnd(valueOffset) {
      if (text[valueOffset] !== '{' && text[valueOffset] !== '[') return findMatchEnd(SCALAR, valueOffset);
      for (let offset = valueOffset + 1, depth = 1; ; ) {
        const end = findMatchEnd(UP_TO_BRACKET, offset) ?? offset;
        const character = text[end];
        if (character === '{' || character === '[') depth++;
        else if (character === '}' || character === ']') depth--;
        else if (end === offset) return undefined;
        else {
          offset = end;
          continue;
        }
        offset = end + 1;
        if (depth === 0) return offset;
      }
    },
    findNext(start) {
      const offset = findMatchEnd(SEPARATOR, start);
      return offset === undefined ? undefined : { offset, isEnd: text[offset - 1] === '}' };
    },
    createFragment: (key, start, end) => createFragment(key, slice(start, end), decode),
  };
}

/** For a text with an integer beyond 2^53, such as the `maximum` of an int64. */
function parseExactly(text: string): JsonValue | undefined {
  const { root } = parseSyntaxTree(createSourceFile('', text));
  return root && toJsonValue(root);
}

/** Declared apart from `createJsonSyntax`, whose closures retain the entire text. */
function createFragment(key: string, text: string, decode: OutlineText['decode']): Fragment {
  const parseFragment = (): ParsedFragment | undefined => {
    const objectText = `{${decode(text)}}`;
    const [value] = Object.values(parseWithNativeJson(objectText) ?? parseExactly(objectText) ?? {});
    return value === undefined ? undefined : { value, valueCount: 0, mayRepeatKeys: true };
  };
  return { key, text, parse: lazy(parseFragment) };
}
