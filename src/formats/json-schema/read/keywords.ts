import { unique } from '../../../model/collections.js';
import { getMember, isJsonObject, type JsonContainer, type JsonValue, stringifyJson } from '../../../text/json.js';
import { formatSuggestion, truncateText } from '../../../text/phrases.js';
import { isFiniteNumber } from '../logic/decimal.js';
import { compileNativePattern } from '../logic/native-pattern.js';
import {
  COMPARED_ANNOTATIONS,
  CONTENT_SCHEMA,
  formatDraft,
  isAnnotationIn,
  KEYWORDS,
  type Keyword,
  TYPE_NAMES,
  type ValueForm,
} from './drafts.js';
import { getChildPosition, type Position } from './file.js';
import { isStrayRequiredFlag, JAVA_TYPE_NAMES, usesJsonschema2pojo } from './jsonschema2pojo.js';
import { filterStrings, type SchemaNode, setChildren } from './node.js';

export interface KeywordProblem {
  readonly keyword: string;
  readonly message: string;
  readonly remedy: string;
  readonly fatal: boolean;
  readonly missing?: string;
  /** Only this keyword is malformed, so the rest of the file can still be compared. */
  readonly isLocal?: true;
  /** Identifies a problem of the whole file, so that it stays the same problem when the keyword moves. */
  readonly key?: string;
}

/** What reading one node needs from the graph around it. */
export interface NodeReader {
  getOrCreateNode(value: JsonValue, position: Position): SchemaNode;
  resolveReference(keyword: string, reference: string): void;
  report(problem: KeywordProblem): void;
}

export const isSchema = (value: JsonValue | undefined): boolean => typeof value === 'boolean' || isJsonObject(value);
const isNames = (value: JsonValue): boolean => Array.isArray(value) && value.every((item) => typeof item === 'string');
const isMapOf = (value: JsonValue, test: (item: JsonValue) => boolean): boolean =>
  isJsonObject(value) && Object.values(value).every(test);

const FORMS: Record<ValueForm, [description: string, test: (value: JsonValue) => boolean]> = {
  schema: ['a schema', isSchema],
  schemas: ['an array of schemas', (value) => Array.isArray(value) && value.every(isSchema)],
  schemaMap: ['an object of schemas', isJsonObject],
  reference: ['a string', (value) => typeof value === 'string'],
  types: ['a type name or an array of them', (value) => typeof value === 'string' || isNames(value)],
  number: ['a number', isFiniteNumber],
  positive: ['a number above 0', (value) => isFiniteNumber(value) && value > 0],
  count: [
    'a whole number, 0 or more',
    (value) => isFiniteNumber(value) && value >= 0 && Number.isInteger(Number(value)),
  ],
  flag: ['true or false', (value) => typeof value === 'boolean'],
  pattern: ['a string', (value) => typeof value === 'string'],
  names: ['an array of property names', isNames],
  namesMap: ['an object of arrays of property names', (value) => isMapOf(value, isNames)],
  list: ['an array', Array.isArray],
  any: ['a value', () => true],
};

/** Populates a node from its keywords, and normalises older drafts to draft 2020-12. */
export function readKeywords(node: SchemaNode, reader: NodeReader): void {
  const { raw, draft } = node;
  const onlyReference = draft < 2019 && typeof getMember(raw, '$ref') === 'string';
  const isInDraft = ({ since, until }: Keyword): boolean =>
    draft >= since && (draft <= until || !node.hasExplicitDraft);
  for (const sourceKeyword of Object.keys(raw)) {
    const value = raw[sourceKeyword] ?? null;
    const definition = KEYWORDS.get(sourceKeyword);
    if (COMPARED_ANNOTATIONS.includes(sourceKeyword)) node.values.set(sourceKeyword, value);
    else if (!definition) {
      node.reachesUnknownKeyword ||= isAnnotationIn(raw, sourceKeyword);
      if (sourceKeyword === CONTENT_SCHEMA && isSchema(value))
        addChild(node, reader, sourceKeyword, raw, sourceKeyword, '');
    } else if (!isInDraft(definition) || (onlyReference && sourceKeyword !== '$ref')) {
      node.ignored = new Map(node.ignored).set(sourceKeyword, value);
    } else if (!readLegacyKeyword(node, reader, sourceKeyword, value))
      readKeyword(node, reader, sourceKeyword, sourceKeyword);
  }
  if (!onlyReference) readExclusiveFlags(node);
}

/** Handles the keyword forms that draft 2020-12 no longer has. */
function readLegacyKeyword(node: SchemaNode, reader: NodeReader, sourceKeyword: string, value: JsonValue): boolean {
  const reportInvalidForm = (remedy: string): void => {
    const message = `\`${sourceKeyword}\` has a form that ${formatDraft(node.draft)} does not allow.`;
    reader.report({ keyword: sourceKeyword, message, remedy, fatal: false });
  };
  if (sourceKeyword === 'items' && Array.isArray(value)) {
    if (node.hasExplicitDraft && node.draft === 2020) reportInvalidForm('Write a tuple as `prefixItems`.');
    readKeyword(node, reader, 'prefixItems', sourceKeyword);
  } else if (sourceKeyword === 'additionalItems') {
    if (Array.isArray(getMember(node.raw, 'items'))) readKeyword(node, reader, 'items', sourceKeyword);
  } else if (sourceKeyword.startsWith('exclusiveM') && typeof value === 'boolean') {
    if (node.hasExplicitDraft && node.draft > 4) reportInvalidForm('Give it the bound itself, as a number.');
  } else if (sourceKeyword === 'required' && typeof value === 'boolean') {
    // `applyRequiredFlags` gives it its meaning.
    if (isStrayRequiredFlag(node.file))
      reportInvalidForm("List the property's name in the `required` array of its object.");
  } else if (sourceKeyword === 'dependencies' && isMapOf(value, (item) => isNames(item) || isSchema(item))) {
    // Not merged into `dependentRequired` and `dependentSchemas`, because the schema may have those too.
    const entries = Object.entries(value ?? {});
    node.values.set(sourceKeyword, Object.fromEntries(entries.filter(([, item]) => isNames(item))));
    for (const [key, item] of entries)
      if (isSchema(item)) addChild(node, reader, sourceKeyword, value as JsonContainer, key);
  } else return false;
  return true;
}

function readExclusiveFlags(node: SchemaNode): void {
  const { raw, values } = node;
  for (const [bound, exclusive] of [
    ['minimum', 'exclusiveMinimum'],
    ['maximum', 'exclusiveMaximum'],
  ] as const) {
    const limit = values.get(bound);
    if (getMember(raw, exclusive) !== true || limit === undefined) continue;
    values.delete(bound);
    values.set(exclusive, limit);
    node.sourceKeywords = new Map(node.sourceKeywords).set(exclusive, bound);
  }
}

function readKeyword(node: SchemaNode, reader: NodeReader, keyword: string, sourceKeyword: string): void {
  const value = getMember(node.raw, sourceKeyword) ?? null;
  const form = KEYWORDS.get(keyword)?.form ?? 'any';
  const [description, test] = FORMS[form];
  if (keyword !== sourceKeyword) node.sourceKeywords = new Map(node.sourceKeywords).set(keyword, sourceKeyword);
  if (!test(value)) {
    const message = `\`${sourceKeyword}\` must be ${description}, not \`${truncateText(stringifyJson(value), 40)}\`.`;
    const remedy =
      value === null ? 'Give it a value. In YAML, write the type "null" in quotes.' : `Make it ${description}.`;
    reader.report({ keyword, message, remedy, fatal: true, isLocal: true });
    markAsOpaque(node, sourceKeyword, value);
  } else if (form === 'reference') reader.resolveReference(keyword, String(value));
  else if (form === 'schema') addChild(node, reader, keyword, node.raw, sourceKeyword, '');
  else if (form === 'schemas' || form === 'schemaMap') {
    const container = value as JsonContainer;
    setChildren(node, keyword, new Map());
    const keys = Array.isArray(container) ? container.keys() : Object.keys(container);
    for (const key of keys) addChild(node, reader, keyword, container, key);
    if (keyword === 'patternProperties') for (const key of Object.keys(container)) checkPattern(reader, keyword, key);
  } else {
    node.values.set(keyword, value);
    if (form === 'types' && !(typeof value === 'string' && TYPE_NAMES.includes(value)))
      readTypeNames(node, reader, filterStrings(value));
    if (form === 'pattern') checkPattern(reader, keyword, String(value));
  }
}

/** A malformed keyword has no semantics, so it only equals itself, like an unresolved reference. */
export function markAsOpaque(node: SchemaNode, keyword: string, value: JsonValue): void {
  node.unresolved = `${node.unresolved ?? ''} ${keyword} ${stringifyJson(value, { sortKeys: true })}`;
  if (!Object.hasOwn(node.raw, '$ref')) node.sourceKeywords = new Map(node.sourceKeywords).set('$ref', keyword);
}

function addChild(
  node: SchemaNode,
  reader: NodeReader,
  keyword: string,
  container: JsonContainer,
  key: string | number,
  name = String(key),
): void {
  const value = (Array.isArray(container) ? container[Number(key)] : getMember(container, String(key))) ?? null;
  const position = isJsonObject(value) ? node.file.positions.get(value) : undefined;
  const child = reader.getOrCreateNode(value, position ?? getChildPosition(node.position, keyword, { container, key }));
  (node.children.get(keyword) ?? setChildren(node, keyword, new Map())).set(name, child);
}

/** Translates the names in `JAVA_TYPE_NAMES`, which only a code generator accepts. */
function readTypeNames(node: SchemaNode, reader: NodeReader, names: readonly string[]): void {
  const javaName = names.find((name) => JAVA_TYPE_NAMES.has(name));
  const translated = unique(names.flatMap((name) => JAVA_TYPE_NAMES.get(name) ?? name));
  if (javaName !== undefined) {
    if (names.includes('any')) node.values.delete('type');
    else node.values.set('type', translated);
    if (!usesJsonschema2pojo(node.file)) {
      reader.report({
        keyword: 'type',
        message: `Unknown type "${javaName}". Code generators such as jsonschema2pojo accept it, but validators refuse it.`,
        remedy: javaName === 'any' ? 'Remove `type`.' : `Use "${JAVA_TYPE_NAMES.get(javaName)}".`,
        fatal: false,
        key: 'java-type-name',
      });
    }
  }
  checkTypeNames(node, reader, translated);
}

/** A name that is not a typo of a real type may be filled in by a build, so it counts as a missing reference. */
function checkTypeNames(node: SchemaNode, reader: NodeReader, names: readonly string[]): void {
  const unknown = names.filter((typeName) => !TYPE_NAMES.includes(typeName));
  for (const name of unknown) {
    const hint = formatSuggestion(name, TYPE_NAMES);
    reader.report({
      keyword: 'type',
      message: `Unknown type "${truncateText(name, 40)}".${hint}`,
      remedy: `Use one of ${TYPE_NAMES.join(', ')}.`,
      fatal: true,
      ...(hint === '' && !Object.hasOwn(node.raw, '$ref') ? { missing: name } : { isLocal: true }),
    });
  }
  if (unknown.length === 0) return;
  node.values.delete('type');
  node.unresolved ??= `type ${names.toSorted()}`;
  if (!Object.hasOwn(node.raw, '$ref')) node.sourceKeywords = new Map(node.sourceKeywords).set('$ref', 'type');
}

function checkPattern(reader: NodeReader, keyword: string, pattern: string): void {
  if (compileNativePattern(pattern)) return;
  reader.report({
    keyword,
    message: `The pattern \`${truncateText(pattern, 60)}\` is not an ECMAScript regular expression.`,
    remedy: 'Balance its brackets, and do without the syntax of other dialects, such as `(?i)` and `*+`.',
    fatal: false,
  });
}
