import { type DefinitionNode, isExecutableDefinitionNode, parse } from 'graphql';
import { lazy } from '../../model/collections.js';
import { maskCommentsAndStrings } from './detect.js';
import { type Element, toElement } from './element.js';

/** One definition or extension, as written. */
export interface Definition extends Element {
  readonly chunk: Chunk;
  /** Its position among the definitions of `chunk`. */
  readonly index: number;
}

const QUERY_TYPE =
  /\btype(?<!\bextend\s+type)\s+Query\b|\bschema\b(?<!\bextend\s+schema)[^{}:]*\{[^{}]*\bquery\s*:\s*(?!Query\b)\w/;
const ENTITY_KEY = /@(?:federation__)?key\s*\(\s*fields\s*:\s*"/;

/**
 * A range of a file, which normally contains complete definitions. The versions of a large schema have most of their
 * text in common, so they share chunks. A chunk is parsed on demand, and retains no syntax tree unless a report needs it.
 */
export class Chunk {
  readonly text: string;
  readonly isEmpty: boolean;
  readonly definesQueryType: boolean;
  /** It links the federation specification, or declares an entity. */
  readonly isFederated: boolean;
  /** It ends inside a block string. */
  readonly hasOpenString: boolean;
  /** The words outside brackets, which include the name of each definition. Undefined if the brackets are unbalanced. */
  readonly headerWords: readonly string[] | undefined;
  /** The chunk that followed this one in the file that was split last. */
  successor: Chunk | undefined;
  private readonly parsableText: string;
  private byteText: string | undefined;

  constructor(text: string) {
    const code = maskCommentsAndStrings(text);
    this.text = text;
    this.isEmpty = !/\S/.test(code);
    this.definesQueryType = QUERY_TYPE.test(code);
    this.isFederated = ENTITY_KEY.test(code) || (code.includes('@link') && text.includes('apollo.dev/federation/'));
    this.hasOpenString = text.includes('"""') && maskCommentsAndStrings(`${text}\n."""`).at(-4) !== '.';
    this.headerWords = listHeaderWords(code);
    this.parsableText = removeEmptyBodies(text, code);
  }

  /** Its UTF-8 encoding, with one character for each byte. */
  getByteText(): string {
    this.byteText ??=
      Buffer.byteLength(this.text) === this.text.length ? this.text : Buffer.from(this.text).toString('latin1');
    return this.byteText;
  }

  /** Excludes operations and fragments. Throws if the text is invalid. */
  readonly listDefinitions = lazy((): Definition[] => {
    const toDefinition = (node: DefinitionNode, index: number) => ({ ...toElement(node), chunk: this, index });
    try {
      return this.parse({ noLocation: true }).map(toDefinition);
    } catch {
      // The error about a built-in directive's argument has a position only if the nodes have locations.
      return this.listNodes().map(toDefinition);
    }
  });

  /** The syntax trees of `listDefinitions`, with locations that are relative to the chunk's start. */
  readonly listNodes = lazy(() => this.parse({ noLocation: false }));

  private parse({ noLocation }: { noLocation: boolean }): DefinitionNode[] {
    if (this.isEmpty) return [];
    const { definitions } = parse(this.parsableText, { noLocation, allowLegacyFragmentVariables: true });
    return definitions.filter((node) => !isExecutableDefinitionNode(node));
  }
}

export const getDefinitionNode = ({ chunk, index }: Definition): DefinitionNode =>
  chunk.listNodes()[index] as DefinitionNode;

const chunkCache = new Map<string, WeakRef<Chunk>>();
const cacheFinalizer = new FinalizationRegistry<string>((text) => {
  if (!chunkCache.get(text)?.deref()) chunkCache.delete(text);
});

export function getChunk(text: string): Chunk {
  const cached = chunkCache.get(text)?.deref();
  if (cached) return cached;
  // A substring would retain the text of the entire file, so it is copied.
  const chunk = new Chunk(Buffer.from(text).toString());
  chunkCache.set(chunk.text, new WeakRef(chunk));
  cacheFinalizer.register(chunk, chunk.text);
  return chunk;
}

/** Splits `text` after each closing brace that starts a line, unless it is in a block string. */
export function splitChunks(text: string): Chunk[] {
  return splitText(text, (chunk) => chunk.text, getChunk);
}

/** Like `splitChunks` for valid UTF-8. It decodes only the chunks that differ from the file that was split last. */
export function splitBytes(bytes: Buffer): Chunk[] {
  return splitText(
    bytes.toString('latin1'),
    (chunk) => chunk.getByteText(),
    (byteText) => getChunk(Buffer.from(byteText, 'latin1').toString()),
  );
}

function splitText(text: string, toText: (chunk: Chunk) => string, toChunk: (slice: string) => Chunk): Chunk[] {
  const boundary = /\n\}\r?\n/g;
  const findEnd = (offset: number): number => {
    boundary.lastIndex = offset;
    return offset >= 0 && boundary.test(text) ? boundary.lastIndex : text.length;
  };
  const chunks: Chunk[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    const previous = chunks.at(-1);
    let chunk = previous?.successor;
    const predicted = chunk && toText(chunk);
    end = start + (predicted?.length ?? 0);
    // Comparing with the predicted chunk is much faster than searching for the end and hashing the text.
    if (!chunk || predicted !== text.slice(start, end)) {
      end = findEnd(start);
      chunk = toChunk(text.slice(start, end));
      while (chunk.hasOpenString && end < text.length) {
        end = findEnd(text.indexOf('"""', end));
        chunk = toChunk(text.slice(start, end));
      }
      if (previous && end < text.length) previous.successor = chunk;
    }
    chunks.push(chunk);
  }
  return chunks;
}

function listHeaderWords(code: string): string[] | undefined {
  let [depth, start, header] = [0, 0, ''];
  for (const { 0: bracket, index } of code.matchAll(/[{}()]/g)) {
    if (depth === 0) header += `${code.slice(start, index)} `;
    depth += '{('.includes(bracket) ? 1 : -1;
    if (depth < 0) return undefined;
    start = index + 1;
  }
  // The words are joined and split again, so that they do not retain `code`.
  return depth === 0 ? (`${header}${code.slice(start)}`.match(/\w+/g) ?? []).join().split(',') : undefined;
}

/** graphql-java accepts `type Query {}`, which the specification writes without braces. Offsets are preserved. */
function removeEmptyBodies(text: string, code: string): string {
  let result = text;
  let depth = 0;
  for (const { 0: token, index } of /\{\s*\}/.test(code) ? code.matchAll(/\{\s*\}|[{}()]/g) : []) {
    if (token.length === 1) depth += '{('.includes(token) ? 1 : -1;
    else if (depth === 0)
      result = result.slice(0, index) + ' '.repeat(token.length) + result.slice(index + token.length);
  }
  return result;
}
