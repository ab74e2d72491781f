import { collectReachable } from '../../model/collections.js';
import { GateError } from '../../model/errors.js';
import type { SchemaDocument } from '../../model/registry.js';

const COMMENT_OR_STRING = String.raw`//[^\n]*|/\*[\s\S]*?\*/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;
const TOKEN = new RegExp(String.raw`${COMMENT_OR_STRING}|\.?[A-Za-z_][\w.]*|\S`, 'g');

/** A statement or a definition at the top of a file, with the comments before it. */
interface TopLevelStatement {
  readonly text: string;
  readonly tokens: readonly string[];
}

function splitTopLevelStatements(text: string): TopLevelStatement[] {
  const segments: TopLevelStatement[] = [];
  let [start, depth, tokens] = [0, 0, [] as string[]];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (!/^\/[/*]/.test(token)) tokens.push(token);
    depth += Number(token === '{') - Number(token === '}');
    if (depth > 0 || !(token === ';' || (token === '}' && tokens[0] !== 'option'))) continue;
    segments.push({ text: text.slice(start, index + 1), tokens });
    [start, tokens] = [index + 1, []];
  }
  return segments;
}

/**
 * Returns one file with the definitions of all its imports. They move into its package, which changes nothing on the
 * wire. Imports that are not in the repository, such as Google's well-known types, remain imports.
 */
export function mergeIntoSingleFile(root: SchemaDocument): string {
  const documents = [...collectReachable([root], ({ references }) => references.map(({ document }) => document))];
  if (documents.length === 1) return root.text;
  const inlined = new Set(documents.flatMap(({ references }) => references.map(({ name }) => name)));
  const files = documents.map(({ text }) => splitTopLevelStatements(text));
  const filterByKeyword = (segments: readonly TopLevelStatement[], keyword: RegExp): TopLevelStatement[] =>
    segments.filter(({ tokens }) => keyword.test(tokens[0] ?? ''));
  const types = files.flatMap((segments) =>
    filterByKeyword(segments, /^(message|enum)$/).map(({ tokens }) => ({
      name: tokens[1],
      packageName: filterByKeyword(segments, /^package$/)[0]?.tokens[1],
    })),
  );
  const syntaxes = new Set(
    files.map((segments) => filterByKeyword(segments, /^(syntax|edition)$/)[0]?.tokens[2]?.slice(1, -1) ?? 'proto2'),
  );
  const conflict = types.find(({ name }, index) => types.findIndex((other) => other.name === name) < index);
  if (conflict || syntaxes.size > 1) {
    throw new GateError(
      `The schema cannot be written as one file, because its imports ${conflict ? `define "${conflict.name}" twice` : 'differ in their syntax'}.`,
      'Use the files as they are, or build a descriptor set with `protoc --include_imports`.',
    );
  }
  // A reference may omit the leading segments of a package.
  const stripPackage = (token: string): string => {
    const segments = token.replace(/^\./, '').split('.');
    const typeIndex = segments.findIndex((name, index) =>
      types.some(
        (type) => type.name === name && `.${type.packageName}`.endsWith(`.${segments.slice(0, index).join('.')}`),
      ),
    );
    return typeIndex > 0 ? segments.slice(typeIndex).join('.') : token;
  };
  const imports = filterByKeyword(files.flat(), /^import$/).flatMap(({ tokens }) =>
    inlined.has(tokens.at(-2)?.slice(1, -1) ?? '') ? [] : `\nimport ${tokens.at(-2)};`,
  );
  const [rootStatements = [], ...imported] = files;
  const definitions = [
    ...filterByKeyword(rootStatements, /^(option|message|enum|extend|service)$/),
    ...filterByKeyword(imported.flat(), /^(message|enum|extend)$/),
  ];
  return [
    ...filterByKeyword(rootStatements, /^(syntax|edition|package)$/).map(({ text }) => text),
    ...new Set(imports),
    ...definitions.map(({ text }) =>
      text.replace(TOKEN, (token) => (/^[.\w]/.test(token) ? stripPackage(token) : token)),
    ),
  ].join('');
}
