import type { Node } from 'libpg-query';
import type { SourceFile, SourceLocation, Span } from '../../../model/source.js';
import type { ParsedStatement } from './parser.js';
import { getTokenSpan, splitTokens, type Token, tokeniseSql } from './tokens.js';

/** Preprocessed SQL, with a mapping to spans in its source file. */
export interface Script {
  readonly text: string;
  readonly source: SourceFile;
  toSource(span: Span): Span;
}

export interface Statement extends Span {
  readonly node: Node;
  readonly script: Script;
  readonly location: SourceLocation;
  /** The column definition or constraint that starts at a `location` of the tree. */
  locateElement(location: number | undefined): SourceLocation;
  /** One of the comma-separated actions of an ALTER TABLE, whose table name stands at `location`. */
  locateAction(location: number | undefined, index: number): SourceLocation;
}

/** The part of `source` that starts at `start`. `text` may have parts blanked out. */
export function createFileScript(source: SourceFile, text = source.text, start = 0): Script {
  return { text, source, toSource: (span) => ({ start: start + span.start, end: start + span.end }) };
}

export function createScriptLocation(script: Script, span: () => Span): SourceLocation {
  let sourceSpan: Span | undefined;
  return { source: script.source, getSpan: () => (sourceSpan ??= script.toSource(span())) };
}

export function createStatement(script: Script, { node, start, end, toOffset }: ParsedStatement): Statement {
  const tokeniseFrom = (location: number | undefined): Token[] => [
    ...tokeniseSql(script.text, location === undefined || location < 0 ? start : toOffset(location), end),
  ];
  return {
    node,
    script,
    start,
    end,
    location: createScriptLocation(script, () => getTokenSpan(tokeniseFrom(undefined))),
    locateElement: (location) =>
      createScriptLocation(script, () => getTokenSpan(splitTokens(',', tokeniseFrom(location))[0] ?? [])),
    locateAction: (location, index) =>
      createScriptLocation(script, () => {
        const tokens = tokeniseFrom(location);
        return getTokenSpan(splitTokens(',', skipLeadingName(tokens))[index] ?? tokens);
      }),
  };
}

function skipLeadingName(tokens: readonly Token[]): Token[] {
  let next = 1;
  while (tokens[next]?.text === '.') next += 2;
  return tokens.slice(tokens[next]?.text === '*' || tokens[next]?.text === ')' ? next + 1 : next);
}

export function getStatementText({ script, start, end }: Statement): string {
  return script.text.slice(start, end);
}

/** SQL inside a statement, such as a line of a DO block. If `text` does not occur verbatim, spans map to `outer`. */
export function createNestedScript(outer: Statement, text: string, searchFrom = outer.start): Script {
  const { script } = outer;
  const offset = script.text.indexOf(text, searchFrom);
  if (offset < 0 || offset >= outer.end)
    return { text, source: script.source, toSource: () => outer.location.getSpan() };
  return {
    text,
    source: script.source,
    toSource: ({ start, end }) => script.toSource({ start: start + offset, end: end + offset }),
  };
}
