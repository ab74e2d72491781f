const ESCAPE = /\\(?:([0-7]{1,3})|[xX]([\da-fA-F]{1,2})|u([\da-fA-F]{4})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|(.))/gs;
const CONTROLS: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

const toBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** The bytes of a quoted string, one character per byte, because an escape may denote any byte. */
export function parseStringBytes(token: string): string {
  const body = token.slice(1, -1);
  if (!/[^ -[\]-~]/.test(body)) return body;
  return toBytes(body).replace(ESCAPE, (_, octal, hex, short, long, other) => {
    if (other !== undefined) return CONTROLS[other] ?? other;
    if (short ?? long) return toBytes(String.fromCodePoint(Number.parseInt(short ?? long, 16)));
    return String.fromCharCode(Number.parseInt(octal ?? hex, octal ? 8 : 16) & 0xff);
  });
}

export function decodeBytes(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString();
}

/** A decimal, octal or hexadecimal integer, with an optional sign. */
export function parseIntegerLiteral(literal: string): bigint | undefined {
  const [, sign, digits] = /^([+-]?)(0[xX][\da-fA-F]{1,400}|0[0-7]{0,400}|[1-9]\d{0,400})$/.exec(literal) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  return sign === '-' ? -value : value;
}

/** Any number, `inf` and `nan` included. */
export function parseNumberLiteral(literal: string): number | undefined {
  const integer = parseIntegerLiteral(literal);
  if (integer !== undefined) return Number(integer);
  if (/^[+-]?nan$/i.test(literal)) return Number.NaN;
  if (/^[+-]?inf(inity)?$/i.test(literal)) return literal.startsWith('-') ? -Infinity : Infinity;
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?f?$/i.test(literal) ? Number.parseFloat(literal) : undefined;
}
