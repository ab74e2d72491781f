import { isJsonObject, type JsonValue } from '../../../text/json.js';
import { RESERVED_WORDS } from './keywords.js';
import { Lexer } from './lexer.js';

/** Returns undefined if `name` is not a valid IDL identifier. */
export function printName(name: string): string | undefined {
  const { kind, text } = new Lexer(name).next();
  if (kind !== 'word' || text !== name || name.includes('`')) return undefined;
  return name.replace(/[^.-]+/g, (segment) => (RESERVED_WORDS.has(segment) ? `\`${segment}\`` : segment));
}

export function printValue(value: JsonValue): string {
  if (Array.isArray(value)) return `[${value.map(printValue).join(', ')}]`;
  if (isJsonObject(value)) {
    const members = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${printValue(item)}`);
    return `{${members.join(', ')}}`;
  }
  // Plain digits would be parsed as a long, which cannot represent every double.
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
  return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
}

/** JSON writes NaN and the infinities as strings, but IDL as numbers. */
export function printDefault(value: JsonValue, type: JsonValue | undefined): string {
  const branches = (Array.isArray(type) ? type : [type]).map((branch) => (isJsonObject(branch) ? branch.type : branch));
  const matchingBranch = branches.find((branch) => branch === 'float' || branch === 'double' || branch === 'string');
  const isNumber =
    typeof value === 'string' && /^(NaN|-?Infinity)$/.test(value) && matchingBranch && matchingBranch !== 'string';
  return isNumber ? value : printValue(value);
}

export function printAnnotation(name: string, value: JsonValue): string | undefined {
  const word = printName(name);
  return word && `@${word}(${printValue(value)})`;
}
