import { Composer, type CST, type Document, isAlias, isMap, isNode, isScalar, isSeq, Lexer, Parser } from 'yaml';
import { LIMITS } from '../model/limits.js';
import { createLocation, type SourceFile } from '../model/source.js';
import type { ParseError } from './file-errors.js';
import { createNestingError, ParseAbortError, type SyntaxNode } from './json-syntax.js';

export type YamlSyntaxResult = { roots: SyntaxNode[]; error?: undefined } | { roots?: undefined; error: ParseError };

/** Returns the syntax tree of each document. This parser defines which texts are valid, and describes their errors. */
export function parseYamlSyntax(source: SourceFile): YamlSyntaxResult {
  try {
    const composer = new Composer({ intAsBigInt: true, uniqueKeys: false });
    return {
      roots: [...composer.compose(lexWithNestingLimit(source))].map((document) => convertDocument(source, document)),
    };
  } catch (error) {
    if (error instanceof ParseAbortError) return { error: error.error };
    throw error;
  }
}

/** Stops at the nesting limit, before the composer's recursion can exhaust the stack. */
function* lexWithNestingLimit(source: SourceFile): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(normaliseWhitespace(source.text))) {
    yield* parser.next(lexeme);
    if (parser.stack.length > LIMITS.nesting + 1)
      throw new ParseAbortError(createNestingError(source, parser.offset - 1));
  }
  yield* parser.end();
}

/**
 * Replaces lone CR line ends and tab indentation without changing any offset. YAML forbids tab indentation, but it is
 * unambiguous in a file with no space indentation.
 */
export function normaliseWhitespace(original: string): string {
  const text = original.replace(/\r(?!\n)/g, '\n');
  return /^ +\S/m.test(text) ? text : text.replace(/^\t+/gm, (tabs) => ' '.repeat(tabs.length));
}

function createYamlError(source: SourceFile, offset: number, cause: string): ParseError {
  return {
    location: createLocation(source, offset, Math.min(offset + 1, source.text.length)),
    message: `Invalid YAML: ${cause}.`,
    remedy: /end with a [\]}]|closing .?quote/.test(cause)
      ? 'Close the bracket or quote that is open here or on an earlier line.'
      : 'Indent with spaces, and put quotes around values that start with *, @ or { or that contain ": ".',
  };
}

function convertDocument(source: SourceFile, document: Document): SyntaxNode {
  const [error] = document.errors;
  if (error) throw new ParseAbortError(createYamlError(source, error.pos[0], error.message.replace(/\.$/, '')));
  const anchors = new Map<string, unknown>();
  let valueCount = 0;
  const toSyntax = (node: unknown, depth: number): SyntaxNode => {
    const [start = 0, end = 0] = isNode(node) ? (node.range ?? []) : [];
    if (depth > LIMITS.nesting) throw new ParseAbortError(createNestingError(source, start));
    if (++valueCount > LIMITS.yamlValues)
      throw new ParseAbortError(createYamlError(source, start, `it expands to over ${LIMITS.yamlValues} values`));
    if (isAlias(node)) {
      if (!anchors.has(node.source))
        throw new ParseAbortError({
          ...createYamlError(source, start, `*${node.source} names no anchor`),
          isUnresolvedAlias: true,
        });
      return { ...toSyntax(anchors.get(node.source), depth + 1), start, end };
    }
    if (isNode(node) && node.anchor) anchors.set(node.anchor, node);
    if (isSeq(node)) return { start, end, items: node.items.map((item) => toSyntax(item, depth + 1)) };
    if (!isMap(node)) return { start, end, scalar: toScalar(isScalar(node) ? node.value : null) };
    const members = node.items.map((pair) => {
      const keySpan = toSyntax(pair.key, depth + 1);
      return {
        key: String(keySpan.scalar),
        keySpan,
        value: pair.value ? toSyntax(pair.value, depth + 1) : { ...keySpan, scalar: null },
      };
    });
    return { start, end, members: expandMergeKeys(members) };
  };
  return toSyntax(document.contents, 1);
}

type Members = NonNullable<SyntaxNode['members']>;

/** Expands `<<: *anchor`. The map's own keys take precedence, then those of earlier anchors. */
function expandMergeKeys(members: Members): Members {
  const result = members.filter(({ key }) => key !== '<<');
  const seenKeys = new Set(result.map(({ key }) => key));
  const merged = members.filter(({ key }) => key === '<<').flatMap(({ value }) => value.items ?? [value]);
  for (const entry of merged.flatMap((map) => map.members ?? [])) {
    if (!seenKeys.has(entry.key)) result.push(entry);
    seenKeys.add(entry.key);
  }
  return result;
}

function toScalar(value: unknown): SyntaxNode['scalar'] {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return value;
  return value === null || value === undefined ? null : String(value);
}
