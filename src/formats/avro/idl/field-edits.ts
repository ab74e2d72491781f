import { applyEdits, type TextEdit } from '../../../model/raw-finding.js';
import { createInsertion, createReplacement, type Layout } from '../../../text/layout.js';
import type { FieldDeclaration, RecordDeclaration, TypeExpression, Variable } from './ast.js';
import { getNextToken } from './lexer.js';

/** One field. Its declaration may have others. */
export interface Field {
  readonly declaration: FieldDeclaration;
  readonly variable: Variable;
}

export function listFields(record: RecordDeclaration): Field[] {
  return record.fields.flatMap((declaration) => declaration.variables.map((variable) => ({ declaration, variable })));
}

function isNull({ shape }: TypeExpression): boolean {
  return shape.kind === 'keyword' && shape.keyword === 'null';
}

/** Edits that make null the first branch of a type. With `shorthand`, as `T?` where IDL allows that. */
function moveNullFirst(layout: Layout, type: TypeExpression, shorthand: boolean): TextEdit[] {
  const { shape } = type;
  if (type.optional || isNull(type)) return [];
  if (shape.kind !== 'union') {
    if (shorthand && !('element' in shape)) return [createInsertion(type.end, '?')];
    return [createInsertion(type.start, 'union { null, '), createInsertion(type.end, ' }')];
  }
  const index = shape.branches.findIndex(isNull);
  const [first, predecessor, nullBranch] = [shape.branches[0], shape.branches[index - 1], shape.branches[index]];
  if (!first || index === 0) return [];
  const added = createInsertion(first.start, `null,${layout.getSeparator(first.start)}`);
  if (!predecessor || !nullBranch) return [added];
  const comma = getNextToken(layout.text, predecessor);
  const gap = layout.getText({ start: comma.end, end: nullBranch.start });
  // A line comment in the gap needs its line end, which is part of the gap.
  return [added, createReplacement({ start: comma.start, end: nullBranch.end }, gap.trim() === '' ? '' : gap)];
}

/**
 * Ends a declaration at the comma after `variable`, and starts another for the names that follow, with the same doc
 * comment and with `type`. The lines of `between` come in between the two.
 */
function splitAfter(
  layout: Layout,
  { declaration, variable }: Field,
  type: string,
  between: readonly string[] = [],
): TextEdit {
  const comma = getNextToken(layout.text, variable);
  const next = getNextToken(layout.text, comma);
  const doc = declaration.doc ? layout.getLines(declaration.doc) : [];
  const indent = layout.getIndent(declaration.start);
  const opening = `${layout.joinLines([...between, ...doc, type], indent)} `;
  const gap = { start: comma.end, end: next.doc?.start ?? next.start };
  const comments = layout.getText(gap).trimEnd();
  const lineBreak = comments === '' ? layout.getSeparator(declaration.start) : layout.lineEnd + indent;
  return createReplacement({ start: comma.start, end: gap.end }, `;${comments}${lineBreak}${opening}`);
}

/**
 * Gives a field the default null. If its type must change and is shared with other variables, the declaration is split.
 */
export function makeNullable(layout: Layout, field: Field, shorthand: boolean): TextEdit[] {
  const { declaration, variable } = field;
  const { type, variables } = declaration;
  const typeEdits = moveNullFirst(layout, type, shorthand);
  const edits = [createInsertion(variable.end, ' = null')];
  if (typeEdits.length === 0) return edits;
  const predecessor = variables[variables.indexOf(variable) - 1];
  if (predecessor) {
    const nullable = applyEdits(layout.text.slice(0, type.end), typeEdits).slice(type.start);
    edits.unshift(splitAfter(layout, { declaration, variable: predecessor }, nullable));
  } else {
    edits.unshift(...typeEdits);
  }
  if (variable !== variables.at(-1)) edits.push(splitAfter(layout, field, layout.getText(type)));
  return edits;
}

/** Adds a field's lines so that it has `index` among the record's fields. */
export function insertField(
  layout: Layout,
  record: RecordDeclaration,
  lines: readonly string[],
  index: number,
): TextEdit[] {
  const predecessor = listFields(record).slice(0, index).at(-1);
  const adjacentDeclaration = predecessor?.declaration ?? record.fields[0];
  const outer = layout.getIndent(record.keyword.start);
  const indent =
    adjacentDeclaration && layout.startsLine(adjacentDeclaration.start)
      ? layout.getIndent(adjacentDeclaration.start)
      : outer + layout.indentUnit;
  if (predecessor && predecessor.variable !== predecessor.declaration.variables.at(-1)) {
    return [splitAfter(layout, predecessor, layout.getText(predecessor.declaration.type), lines)];
  }
  const bodySpan = { start: record.body.start + 1, end: record.body.end - 1 };
  if (/^[ \t]*$/.test(layout.getText(bodySpan))) {
    return [createReplacement(bodySpan, layout.joinLines(['', ...lines], indent) + layout.lineEnd + outer)];
  }
  return [layout.insertAfter(predecessor?.declaration.end ?? bodySpan.start, lines, indent)];
}
