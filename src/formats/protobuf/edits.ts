import type { FixProposal, TextEdit } from '../../model/raw-finding.js';
import type { Span } from '../../model/source.js';
import { createInsertion, createReplacement, Layout } from '../../text/layout.js';
import type { Member, Module, NamedType } from './link/model.js';
import type { GrpcService } from './link/services.js';
import { findOption } from './syntax/tree.js';

export function createFixProposal(module: Module, description: string, edits: TextEdit[]): FixProposal {
  return { description, source: module.file.source, edits };
}

export function getSourceText(module: Module, { start, end }: Span): string {
  return module.file.source.text.slice(start, end);
}

/** Inserts `statements` at the start of the body of a type or a service, matching the file's formatting. */
export function insertInBody(type: NamedType | GrpcService, statements: readonly string[]): TextEdit {
  const { text } = type.module.file.source;
  const { start, bodyStart, end } = type.syntax;
  const [, restOfLine, indent, next] =
    /^([ \t]*(?:\/\/[^\r\n]*)?)(?=\r?\n)\s*\n([ \t]*)(\S)/.exec(text.slice(bodyStart, end)) ?? [];
  if (restOfLine === undefined)
    return createInsertion(bodyStart, statements.map((statement) => ` ${statement}`).join(''));
  const layout = new Layout(text);
  const linePrefix = layout.lineEnd + (next === '}' ? `${layout.getIndent(start)}  ` : indent);
  return createInsertion(bodyStart + restOfLine.length, statements.map((statement) => linePrefix + statement).join(''));
}

/** Numbers and names cannot share a statement, and editions write the names without quotes. */
export function formatReservedStatements(
  type: NamedType,
  numbers: readonly string[],
  names: readonly string[],
): string[] {
  const formattedNames = type.module.tree.dialect === 'editions' ? names : names.map((name) => JSON.stringify(name));
  return [numbers, formattedNames].filter((items) => items.length > 0).map((items) => `reserved ${items.join(', ')};`);
}

export function setMemberOption({ syntax }: Member, name: string, value: string): TextEdit {
  const current = findOption(syntax.options, name);
  if (current) return createReplacement(current, value);
  return syntax.optionsSpan
    ? createInsertion(syntax.optionsSpan.start + 1, `${name} = ${value}, `)
    : createInsertion(syntax.numberSpan.end, ` [${name} = ${value}]`);
}
