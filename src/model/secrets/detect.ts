import type { Span } from '../source.js';

/**
 * Decides which patterns apply. In `schema` text, `password: String` declares a field, while in `data` it sets a value.
 * `prose` is a message, which may quote any of the others.
 */
export type Syntax = 'data' | 'properties' | 'sql' | 'schema' | 'prose';

const SCHEMA_FILE = /\.(proto|avdl|graphqls?|gql|java|kts?|scala|groovy|cs|fs|go|rs|py|rb|php|swift|[cm]?[jt]sx?)$/i;

export function detectSyntax(path: string): Syntax {
  if (/\.properties$/i.test(path)) return 'properties';
  if (/\.(\w*sql|ddl)$/i.test(path)) return 'sql';
  return SCHEMA_FILE.test(path) ? 'schema' : 'data';
}

const SECRET_KEY_SUFFIXES = [
  /pass(word|wd|phrase)s?\d*|pwd|(\b|_)(pass|pw|sig|auth)|secret|token|credentials?([._-]?(json|base64))?/,
  /(api|access|account|app|application|auth|secret|private|keystore|ssl|tls|client|encryption|signing|license)[._-]?key/,
  /jaas[._-]?config|user[._-]?info|authorization|keyfile|confluent[._]license|sharedaccesssignature/,
];
const SECRET_KEY_SOURCE = SECRET_KEY_SUFFIXES.map(({ source }) => source).join('|');
const SECRET_KEY = new RegExp(`(${SECRET_KEY_SOURCE})$`, 'i');

/** Matches in every secret key, up to the end of the key. */
const SECRET_KEY_CANDIDATE = new RegExp(`(?:${SECRET_KEY_SOURCE})[\\w.-]*`, 'gi');

/** An environment variable often ends with a qualifier, as `DB_PASSWORD_PROD` does. */
const SECRET_VARIABLE = /(^|_)(PASSWORD|SECRET)_(?!FILE$|PATH$|NAME$)[A-Z\d_]+$/;

export function isSecretKey(key: string): boolean {
  return SECRET_KEY.test(key) || SECRET_VARIABLE.test(key);
}

/** Literals, JSON pointers, and references that a config provider, a shell or a template resolves. */
export const PUBLIC_VALUE = /^(|null|true|false|~|#\/\S*|\$[A-Z_]+|\$\{(?![^}]*:[-=])[^{}]*\}|\$?\{\{[^{}]*\}\})$/;

/** Values that are secret in every syntax. Group 1 is the secret. */
const SELF_EVIDENT_SECRETS = [
  // The lookahead skips a port: `http://host:8080/users?email=a@b`.
  /:\\?\/\\?\/[^\s/:"']{0,256}:(?!\d+[/?,\\])((?:(?!:\/\/)[^\s"]){1,256})@/dg,
  /:\\?\/\\?\/([\w-]{20,256})@/dg,
  /\bjdbc:oracle:\w+:\w+\/([^\s"']{1,256})@/dgi,
  /\bcurl\b[^|;]{0,300}?\s(?:-u|--user)[ =]["']?[^\s:"']{1,256}:([^\s"']+)/dg,
  /\b(?:Bearer|Basic) (?=[a-zA-Z]*[\d=._-])([\w.~+/=-]{16,})/dg,
  /-----BEGIN [A-Z ]*PRIVATE KEY-----([\s\S]*?)(?:-----END|$)/dg,
  /\.with\.salt\.([\w-]+)/dg,
];

/** SQL's keywords that precede a password literal. */
const SQL_PASSWORD = /\b(?:password|identified\s+(?:with\s+\w+\s+)?(?:by|as))(?:\s*\(\s*|\s+)(?:E|N|U&)?(?=['$])/gi;

/** What follows a key. The key may be quoted, also inside another string: `\"key\":`. */
const SEPARATOR = /(\\*["'])?([ \t]*)([:=])[ \t]*/y;

/** Kubernetes `env` entries and XML properties, in which the key is itself a value. */
const NAME_VALUE_PAIR = /\bname["']?[ \t]*[:=][ \t]*["']?([\w.-]+)["']?,?\s+["']?value["']?[ \t]*[:=][ \t]*/g;

/** Malformed JSON, in which the colon is missing or mistyped. */
const MISSING_COLON = /"[ \t;]*(?=")/y;

/** Java accepts white space as the separator, and a backslash continues the line. */
const PROPERTY = /^[ \t#!]*([\w.-]+)(?![\w.-])[ \t]*[=:]?[ \t]*((?:[^\\\r\n]|\\\r?\n|\\.)*)/dgm;

/** The spans of `text` that contain a secret value. They may overlap. The text does not have to parse. */
export function findSecretSpans(text: string, syntax: Syntax): Span[] {
  const keys = findSecretKeys(text);
  const spans = [
    ...SELF_EVIDENT_SECRETS.flatMap((pattern) => [...text.matchAll(pattern)].map((match) => getGroupSpan(match, 1))),
    ...findAssignedSecrets(text, keys, syntax),
    ...(syntax === 'schema' ? [] : findSqlPasswords(text)),
    ...(syntax === 'data' ? [...findNameValueSecrets(text), ...findSecretsWithoutColon(text, keys)] : []),
    ...(syntax === 'properties' ? findPropertySecrets(text) : []),
  ];
  return spans.filter(({ start, end }) => !PUBLIC_VALUE.test(text.slice(start, end).trim()));
}

function getGroupSpan(match: RegExpExecArray, group: number): Span {
  const [start, end] = match.indices?.[group] ?? [0, 0];
  return { start, end };
}

function findPropertySecrets(text: string): Span[] {
  return [...text.matchAll(PROPERTY)].flatMap((match) => (isSecretKey(match[1] ?? '') ? getGroupSpan(match, 2) : []));
}

function findSqlPasswords(text: string): Span[] {
  return [...text.matchAll(SQL_PASSWORD)].flatMap(({ 0: keywords, index }) => {
    return readQuotedValue(text, index + keywords.length) ?? [];
  });
}

function findNameValueSecrets(text: string): Span[] {
  return [...text.matchAll(NAME_VALUE_PAIR)].flatMap(({ 0: prefix, 1: key = '', index }) => {
    if (!isSecretKey(key)) return [];
    const start = index + prefix.length;
    return readQuotedValue(text, start) ?? readYamlValue(text, text.lastIndexOf('value', start), start) ?? [];
  });
}

/** Most keys of a large file are not secret, so the search starts from the words that make one secret. */
function findSecretKeys(text: string): Span[] {
  return [...text.matchAll(SECRET_KEY_CANDIDATE)].flatMap(({ 0: suffix, index }) => {
    let start = index;
    while (/[\w.-]/.test(text.charAt(start - 1))) start--;
    const end = index + suffix.length;
    return isSecretKey(text.slice(start, end)) ? { start, end } : [];
  });
}

function findSecretsWithoutColon(text: string, keys: readonly Span[]): Span[] {
  return keys.flatMap(({ start, end }) => {
    const gap = text[start - 1] === '"' ? readMatch(text, end, MISSING_COLON) : undefined;
    return (gap && readQuotedValue(text, gap.end)) ?? [];
  });
}

function findAssignedSecrets(text: string, keys: readonly Span[], syntax: Syntax): Span[] {
  const spans: Span[] = [];
  for (const { start: index, end } of keys) {
    SEPARATOR.lastIndex = end;
    const match = SEPARATOR.exec(text);
    if (!match || index < (spans.at(-1)?.end ?? 0)) continue;
    const { 1: keyQuote, 2: spaceBefore, 3: separator } = match;
    const start = SEPARATOR.lastIndex;
    const isUnspaced = separator === '=' && !spaceBefore;
    let span: Span | undefined;
    if (syntax === 'schema' || syntax === 'prose') {
      // A Protobuf field number or an IDL default also follows `=`, so only connection string syntax counts.
      if (isUnspaced && !isFieldNumber(text, start))
        span = readQuotedValue(text, start) ?? readToken(text, index, start);
      else if (keyQuote && syntax === 'prose') span = readQuotedValue(text, start);
    } else if (separator === '=') {
      span = readQuotedValue(text, start);
      if (syntax !== 'sql' && isFirstOnLine(text, index)) span ??= readMatch(text, start, /[^\r\n]*/y);
      else if (isUnspaced && !isFieldNumber(text, start)) span ??= readToken(text, index, start);
    } else {
      span = readQuotedValue(text, start);
      if (syntax === 'data') span ??= readYamlValue(text, index, start);
    }
    if (span) spans.push(span);
  }
  return spans;
}

/** Limits look-behind, so that a minified file is scanned in linear time. */
const MAX_LOOKBEHIND = 200;

function getTextBefore(text: string, offset: number): string {
  return (offset <= MAX_LOOKBEHIND ? '\n' : '') + text.slice(Math.max(0, offset - MAX_LOOKBEHIND), offset);
}

function isFirstOnLine(text: string, keyStart: number): boolean {
  return /[\r\n][ \t#-]*(export )?["']?$/.test(getTextBefore(text, keyStart));
}

/** `string password=3;` or the enum value `TOKEN=3;`, as opposed to `Password=3;` in a connection string. */
function isFieldNumber(text: string, start: number): boolean {
  const isDeclaration = /[\s{]\w+= *$/.test(getTextBefore(text, start));
  return isDeclaration && readMatch(text, start, /\d+\s*[;[]/y) !== undefined;
}

function readMatch(text: string, start: number, stickyPattern: RegExp): Span | undefined {
  stickyPattern.lastIndex = start;
  return stickyPattern.test(text) ? { start, end: stickyPattern.lastIndex } : undefined;
}

/** An unquoted value in a URL query, a connection string or a command line. */
function readToken(text: string, keyStart: number, start: number): Span | undefined {
  const delimiter = text.charAt(keyStart - 1);
  if (delimiter === '?' || delimiter === '&') return readMatch(text, start, /[^\s"'`&]+/y);
  return readMatch(text, start, delimiter === ';' ? /[^\r\n"'`;]+/y : /[^\s"'`]+/y);
}

/** An unbounded repetition overflows the stack of the regular expression engine. */
const MAX_LITERAL_LENGTH = 500_000;

/**
 * The content of the string literal at `start`. A quote closes it only before a delimiter, so that a value with an
 * unescaped quote is covered completely. An unterminated literal ends with its line.
 */
function readQuotedValue(text: string, start: number): Span | undefined {
  const opening = readMatch(text, start, /''(?=\w)|\\*["']|\$\w*\$/y);
  if (!opening) return undefined;
  const quote = text.slice(start, opening.end).replace(/[\\$]/g, '\\$&');
  const closing = `${quote}(?![^\\s,;)}\\]/>&"'\\\\\`.])`;
  const isSingleQuoted = quote === "'";
  // YAML and SQL double a single quote, and treat a backslash before it as an ordinary character.
  const escapeSequence = isSingleQuoted ? "''|\\\\'(?=\\w)" : '\\\\[\\s\\S]';
  const content = new RegExp(
    `(?:${isSingleQuoted ? `''|` : ''}(?!${closing})(?:${escapeSequence}|[^\\r\\n]|\\r?\\n(?![ \\t]*["']?[\\w.-]+["']?:\\s)(?=[ \\t]+\\S))){0,${MAX_LITERAL_LENGTH}}`,
    'y',
  );
  return readMatch(text, opening.end, content);
}

/** An unquoted scalar, or a scalar that starts on the next line. A mapping or a sequence is not a secret value. */
function readYamlValue(text: string, keyStart: number, start: number): Span | undefined {
  const textBefore = getTextBefore(text, keyStart);
  if (/^(\{\s*("|[\w$.-]+:|\}|\{|$)|\[)/m.exec(text.slice(start, start + MAX_LOOKBEHIND))?.index === 0)
    return undefined;
  const nextLine = readMatch(text, start, /(&\S+ *)?(#[^\r\n]*)?[\r\n]\s*/y);
  if (nextLine) {
    const startsCollection = /[[{#]|- |[^\r\n]*?:(\s|$)/y;
    if (readMatch(text, nextLine.end, startsCollection)) return undefined;
    const quotedValue = readQuotedValue(text, nextLine.end);
    if (quotedValue) return quotedValue;
  }
  const isInFlow = /[{,]([ \t]*|\s*["'])$/.test(textBefore);
  if (isInFlow) return readMatch(text, start, /(?:\$\{[^{}\r\n]*\}|[^,}\r\n])*/y);
  if (!isFirstOnLine(text, keyStart)) return undefined;
  const keyColumn = /[\r\n]([^\r\n]*?)["']?$/.exec(textBefore)?.[1]?.length ?? 0;
  return readMatch(text, start, new RegExp(`[^\\r\\n]*(?:[\\r\\n]+[ \\t]{${keyColumn + 1}}[^\\r\\n]*)*`, 'y'));
}
