import { getOrCreate, lazy } from '../../../model/collections.js';
import type { SourceFile, SourceLocation } from '../../../model/source.js';
import type { DataDocument, JsonObject, JsonValue } from '../../../text/json.js';
import { createInsertion, createReplacement, Layout } from '../../../text/layout.js';
import { isIdlPath } from '../file-syntax.js';
import type { Editor, Edits, RemovedField } from '../syntax.js';
import type { Annotation, Declaration, IdlFile } from './ast.js';
import { RecoverableErrors } from './errors.js';
import { type Field, insertField, listFields, makeNullable } from './field-edits.js';
import { getDefaultNamespace, resolveNamespace } from './namespaces.js';
import { parseFile } from './parse-file.js';
import { printField } from './print-field.js';
import { printAnnotation, printName, printValue } from './print-value.js';
import { insertSymbol } from './symbol-edits.js';

/** Writes fixes in IDL. It re-parses the file on first use, so that files without findings retain no AST. */
export class IdlEditor implements Editor {
  private readonly document: DataDocument;
  private readonly layout: () => Layout;

  constructor(document: DataDocument) {
    this.document = document;
    this.layout = lazy(() => new Layout(document.source.text));
  }

  makeNullable(json: JsonObject): Edits {
    const field = this.findField(json);
    return field && makeNullable(this.layout(), field, allowsShorthand(this.getAst()));
  }

  addAlias(owner: JsonObject, alias: string): Edits {
    const variable = this.findField(owner)?.variable;
    const list = findAnnotationArgument(variable?.annotations ?? this.findDeclaration(owner)?.annotations, 'aliases');
    const last = list?.items?.at(-1);
    if (last) return [createInsertion(last.end, `,${this.layout().getSeparator(last.start)}${printValue(alias)}`)];
    if (list) return [createReplacement(list, printValue([alias]))];
    if (variable) return [createInsertion(variable.name.start, `${printAnnotation('aliases', [alias])} `)];
    return this.annotate(owner, 'aliases', [alias]);
  }

  setAttribute(type: JsonObject, name: string, value: string | number): Edits {
    const existingArgument = findAnnotationArgument(this.findDeclaration(type)?.annotations, name);
    return existingArgument
      ? [createReplacement(existingArgument, printValue(value))]
      : this.annotate(type, name, value);
  }

  restoreField(json: JsonObject, removedField: RemovedField, index: number): Edits {
    const record = this.findDeclaration(json);
    if (record?.kind !== 'record') return undefined;
    const layout = this.layout();
    const fileNamespace = getDefaultNamespace(this.getAst());
    const namespace = resolveNamespace(record, fileNamespace);
    const printed = printField(removedField.json, { namespace, fileNamespace, indentUnit: layout.indentUnit });
    if (!printed) return undefined;
    const edits = insertField(layout, record, getOriginalLines(removedField.original) ?? printed.lines, index);
    if (printed.declarations.length === 0) return edits;
    return [...edits, layout.insertAfter(record.end, printed.declarations, layout.getIndent(record.start))];
  }

  restoreSymbol(json: JsonObject, symbol: string, index: number): Edits {
    const declaration = this.findDeclaration(json);
    const name = printName(symbol);
    if (declaration?.kind !== 'enum' || !name) return undefined;
    return [insertSymbol(this.layout(), declaration, name, index)];
  }

  /** After the doc comment, which would lose its meaning if an annotation came before it. */
  private annotate(type: JsonObject, name: string, value: JsonValue): Edits {
    const start = this.findDeclaration(type)?.keyword.start;
    const annotation = printAnnotation(name, value);
    if (start === undefined || !annotation) return undefined;
    return [createInsertion(start, annotation + this.layout().getSeparator(start))];
  }

  private getAst(): IdlFile {
    return getCachedAst(this.document.source);
  }

  private findDeclaration(json: JsonObject): Declaration | undefined {
    const { start } = this.document.getLocation(json, 'name').getSpan();
    return this.getAst().declarations.find(({ name }) => name.start === start);
  }

  private findField(json: JsonObject): Field | undefined {
    const { start } = this.document.getLocation(json, 'name').getSpan();
    return listFieldsOfEnclosingRecord(this.getAst(), start).find(({ variable }) => variable.name.start === start);
  }
}

const astCache = new WeakMap<SourceFile, IdlFile>();

function getCachedAst(source: SourceFile): IdlFile {
  return getOrCreate(astCache, source, () =>
    parseFile(source, new RecoverableErrors(source), (declaration) => declaration),
  );
}

function listFieldsOfEnclosingRecord(file: IdlFile, offset: number): Field[] {
  const record = file.declarations.find(({ start, end }) => start <= offset && offset < end);
  return record?.kind === 'record' ? listFields(record) : [];
}

function findAnnotationArgument(
  annotations: readonly Annotation[] | undefined,
  name: string,
): Annotation['value'] | undefined {
  return annotations?.findLast((annotation) => annotation.name.text === name)?.value;
}

/** Older compilers lack `T?`, so a fix writes it only where the file already needs a newer one. */
function allowsShorthand({ protocol, declarations }: IdlFile): boolean {
  return (
    !protocol ||
    declarations.some(
      (declaration) => declaration.kind === 'record' && declaration.fields.some(({ type }) => type.optional),
    )
  );
}

/** The source lines of a removed field in an earlier IDL file, with its doc comment. */
function getOriginalLines(location: SourceLocation | undefined): string[] | undefined {
  if (!location || !isIdlPath(location.source.path)) return undefined;
  const { start } = location.getSpan();
  const declaration = listFieldsOfEnclosingRecord(getCachedAst(location.source), start).find(
    (field) => field.declaration.start === start,
  )?.declaration;
  if (declaration?.variables.length !== 1) return undefined;
  return new Layout(location.source.text).getLines({ start: declaration.doc?.start ?? start, end: declaration.end });
}
