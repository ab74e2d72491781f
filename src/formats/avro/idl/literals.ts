// IDL uses Java's syntax for number and string literals, not JSON's.

const INTEGER = /^(-?)(?:0[xX]([\da-fA-F]{1,400})|0([0-7]{0,400})|([1-9]\d{0,400}))[lL]?$/;
const DECIMAL_FLOAT = /^[+-]?(?:(?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d+)?|\d+[eE][+-]?\d+|\d+(?=[fFdD]))[fFdD]?$/;
const HEX_FLOAT = /^([+-]?)0[xX](?=\.?[\da-fA-F])([\da-fA-F]*)(?:\.([\da-fA-F]*))?[pP]([+-]?\d+)[fFdD]?$/;
const NOT_FINITE = /^[+-]?(?:NaN|Infinity)$/;

/** A `bigint` only beyond 2^53. Undefined when the literal is no integer. */
export function parseIntegerLiteral(literal: string): number | bigint | undefined {
  const [, sign, hex, octal, decimal] = INTEGER.exec(literal) ?? [];
  if (sign === undefined) return undefined;
  const magnitude = BigInt(decimal ?? (hex ? `0x${hex}` : `0o0${octal}`));
  const value = sign ? -magnitude : magnitude;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function parseFloatLiteral(literal: string): number | undefined {
  if (NOT_FINITE.test(literal)) return Number(literal);
  if (DECIMAL_FLOAT.test(literal)) return Number.parseFloat(literal);
  const [, sign, integerDigits = '', fraction = '', exponent] = HEX_FLOAT.exec(literal) ?? [];
  if (sign === undefined) return undefined;
  return Number.parseInt(`${sign}${integerDigits}${fraction}`, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
}

/** JSON has no NaN and no infinities, so they become the strings that an .avsc file contains for them. */
export function parseNumberLiteral(literal: string): number | bigint | string | undefined {
  const value = parseIntegerLiteral(literal) ?? parseFloatLiteral(literal);
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
}

const ESCAPE_OR_CONTROL = /\\(?:u([\da-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|([\s\S]))|[\t\f\b]/g;
const ESCAPES = new Map(
  Object.entries({ n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', '\\': '\\', "'": "'", '"': '"' }),
);

/** Unescapes the text between the quotes. An invalid sequence is passed to `onForbidden` and retained verbatim. */
export function parseStringLiteral(literal: string, onForbidden: (sequence: string, offset: number) => void): string {
  return literal
    .slice(1, -1)
    .replace(ESCAPE_OR_CONTROL, (sequence, unicode?: string, octal?: string, letter?: string, offset = 0) => {
      if (unicode) return String.fromCharCode(Number.parseInt(unicode, 16));
      if (octal) return String.fromCharCode(Number.parseInt(octal, 8));
      const character = ESCAPES.get(letter ?? '');
      if (character === undefined) onForbidden(sequence, offset + 1);
      return character ?? sequence;
    });
}
