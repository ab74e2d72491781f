import { getLineSpan, getRange, type SourceFile, type SourceLocation, type Span } from '../source.js';
import { detectSyntax, findSecretSpans, isSecretKey, PUBLIC_VALUE } from './detect.js';

const MASK = '***';

/** A shorter fragment of a secret cannot be told from the words of a message. */
const MIN_FRAGMENT_LENGTH = 3;

interface ScanResult {
  readonly spans: readonly Span[];
  readonly maskedText: string;
}

const scanCache = new WeakMap<SourceFile, ScanResult>();

function scanSource(source: SourceFile): ScanResult {
  let result = scanCache.get(source);
  if (!result) {
    const spans = findSecretSpans(source.text, detectSyntax(source.path));
    const maskCharacters = (value: string): string =>
      value.replace(/([\r\n][ \t]*)|[^\r\n]/g, (_, lineBreak?: string) => lineBreak ?? '*');
    result = { spans, maskedText: replaceSpans(source.text, spans, maskCharacters) };
    scanCache.set(source, result);
  }
  return result;
}

function replaceSpans(text: string, spans: readonly Span[], replace: (value: string) => string): string {
  let result = '';
  let offset = 0;
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    if (end <= offset) continue;
    result += text.slice(offset, start) + replace(text.slice(Math.max(start, offset), end));
    offset = end;
  }
  return result + text.slice(offset);
}

/** The text of `source` with `*` for each character of a secret, so that offsets, lines and columns stay valid. */
export function maskSource(source: SourceFile): string {
  return scanSource(source).maskedText;
}

/** Masks the secrets that can be recognised from the message alone, such as the password in a URL. */
export function maskMessage(message: string): string {
  return replaceSpans(message, findSecretSpans(message, 'prose'), () => MASK);
}

/** A generated record has no real values except the schema's defaults, so a `password` field stays readable. */
export function maskExample(json: string): string {
  return replaceSpans(json, findSecretSpans(json, 'schema'), () => MASK);
}

/**
 * Masks a value of the setting `key`, which is at `location` in one revision. A leading `key: ` in `text` is retained.
 * Without `key`, only the secrets that can be recognised from `text` are masked.
 */
export function maskValue(text: string, key: string | undefined, location: SourceLocation): string {
  if (key === undefined) return maskMessage(text);
  const prefix = text.startsWith(`${key}: `) ? `${key}: ` : '';
  const value = text.slice(prefix.length);
  if (PUBLIC_VALUE.test(value.replace(/^"(.*)"$/, '$1'))) return text;
  if (isSecretKey(key.replace(/\W+$/, '')) || (/\bvalue$/.test(key) && isOnSecretLine(location))) return prefix + MASK;
  return maskMessage(
    prefix + replaceSpans(value, /^[[{]/.test(value) ? findSecretSpans(value, 'data') : [], () => MASK),
  );
}

function isOnSecretLine(location: SourceLocation): boolean {
  const { source } = location;
  const line = getLineSpan(source, getRange(source, location.getSpan()).line);
  return scanSource(source).spans.some(({ start, end }) => start <= line.end && line.start <= end);
}

/** A parse error quotes the token at `location` without its key. If that token is in a secret, this masks it. */
export function maskQuotedToken(message: string, location: SourceLocation): string {
  const { source } = location;
  const { start } = location.getSpan();
  // The token may start with the opening quote, or with SQL's `E'`.
  const secret = scanSource(source).spans.find((span) => span.start - 2 <= start && start <= span.end);
  if (!secret) return message;
  const value = source.text.slice(secret.start, secret.end);
  const isFragment = (word: string): boolean => word.length >= MIN_FRAGMENT_LENGTH && value.includes(word);
  return message.replace(/[\p{L}\p{N}]+/gu, (word) => (isFragment(word) ? MASK : word));
}
