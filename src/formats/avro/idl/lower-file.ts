import type { SourceFile } from '../../../model/source.js';
import { ParseAbortError, type SyntaxNode } from '../../../text/json-syntax.js';
import { lowerAnnotations, type Member } from './annotations.js';
import type { Declaration, FieldDeclaration, IdlFile, Text } from './ast.js';
import { createIdlError, type RecoverableErrors } from './errors.js';
import { TYPE_KEYWORDS } from './keywords.js';
import { createMember, createScalarNode, lowerType } from './lower-type.js';
import { parseFile } from './parse-file.js';

/** Each name in `type a, b, c;` gets its own copy of the type, which could make a small file a huge schema. */
const MAX_REPEATED_TEXT = 2 ** 20;

interface LoweredFile<Item> {
  readonly file: IdlFile<Item>;
  /** Its named types, then the types of its messages or its main schema. */
  readonly items: Item[];
}

/** Parses a file into Avro JSON, and retains the result of `transform` for each top-level type. */
export function lowerFile<Item>(
  source: SourceFile,
  recoverableErrors: RecoverableErrors,
  transform: (node: SyntaxNode) => Item,
): LoweredFile<Item> {
  let repeated = 0;
  const file = parseFile(source, recoverableErrors, (declaration) => {
    for (const { type, variables } of declaration.kind === 'record' ? declaration.fields : []) {
      repeated += (type.end - type.start) * (variables.length - 1);
      if (repeated <= MAX_REPEATED_TEXT) continue;
      const cause = 'so many fields share a type that, written out for each, it passes the limit of 1 MiB';
      throw new ParseAbortError(createIdlError(source, type, cause, 'Give each field a declaration of its own.'));
    }
    return transform(lowerDeclaration(declaration, recoverableErrors));
  });
  const context = { owner: file.protocol?.name.text ?? 'schema', recoverableErrors };
  const messageTypes = file.messages.flatMap(({ result, parameters, errors }) => [
    ...(result ? [result] : []),
    ...parameters.map(({ type }) => type),
    ...errors,
  ]);
  const others = file.main ? [file.main] : messageTypes;
  return { file, items: [...file.declarations, ...others.map((type) => transform(lowerType(type, context)))] };
}

function createTextMember(key: string, text: Text | undefined): Member[] {
  return text ? [createMember(key, createScalarNode(text, text.text))] : [];
}

function lowerDeclaration(declaration: Declaration, recoverableErrors: RecoverableErrors): SyntaxNode {
  const { start, end, kind, keyword, name, doc, annotations } = declaration;
  // Apache's compiler forbids every type keyword as a name but this one.
  if (TYPE_KEYWORDS.get(name.text)?.logicalType && name.text !== 'local_timestamp_ms') {
    recoverableErrors.add(
      name,
      `name ${name.text}`,
      `"${name.text}" is a built-in type`,
      `Give the ${kind} another name.`,
    );
  }
  const members = [
    ...createTextMember('type', keyword),
    ...createTextMember('name', name),
    ...createTextMember('doc', doc),
    ...lowerBody(declaration, recoverableErrors),
    ...lowerAnnotations(annotations, kind === 'enum' ? kind : 'named type', name.text, recoverableErrors),
  ];
  return { start, end, members };
}

function lowerBody(declaration: Declaration, recoverableErrors: RecoverableErrors): Member[] {
  if (declaration.kind === 'fixed') return [createMember('size', declaration.size)];
  if (declaration.kind === 'record') {
    const items = declaration.fields.flatMap((field) => lowerFields(field, declaration.name.text, recoverableErrors));
    return [createMember('fields', { ...declaration.body, items })];
  }
  const items = declaration.symbols.map((symbol) => createScalarNode(symbol, symbol.text));
  return [
    createMember('symbols', { ...declaration.body, items }),
    ...createTextMember('default', declaration.defaultSymbol),
  ];
}

function lowerFields(
  declaration: FieldDeclaration,
  record: string,
  recoverableErrors: RecoverableErrors,
): SyntaxNode[] {
  return declaration.variables.map((variable) => {
    const { name, doc, annotations, defaultValue } = variable;
    const owner = `${record}.${name.text}`;
    const nullLast = defaultValue !== undefined && defaultValue.scalar !== null;
    const members = [
      ...createTextMember('name', name),
      createMember('type', lowerType(declaration.type, { owner, recoverableErrors }, nullLast)),
      ...createTextMember('doc', doc ?? declaration.doc),
      ...(defaultValue ? [createMember('default', defaultValue)] : []),
      ...lowerAnnotations(annotations, 'field', owner, recoverableErrors),
    ];
    const { start, end } = declaration.variables.length === 1 ? declaration : variable;
    return { start, end, members };
  });
}
