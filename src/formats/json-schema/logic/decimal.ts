export type Numeric = number | bigint;

/** Numbers are treated as exact decimals, so that 0.3 is a multiple of 0.1. */
function parseDecimal(value: Numeric): { digits: bigint; exponent: number } {
  const [mantissa = '', power = '0'] = String(value).split('e');
  const [integerDigits = '', fraction = ''] = mantissa.split('.');
  return { digits: BigInt(integerDigits + fraction), exponent: Number(power) - fraction.length };
}

export function countFractionDigits(values: readonly Numeric[]): number {
  return values.reduce<number>((max, value) => Math.max(max, -parseDecimal(value).exponent), 0);
}

/** Converts `value` to units of 10^-scale. `scale` must be at least its number of fraction digits. */
export function toUnits(value: Numeric, scale: number): bigint {
  const { digits, exponent } = parseDecimal(value);
  return digits * 10n ** BigInt(exponent + scale);
}

export function fromUnits(units: bigint, scale: number): Numeric {
  const unitsPerOne = 10n ** BigInt(scale);
  const value = Number(`${units}e-${scale}`);
  return units % unitsPerOne === 0n && !Number.isSafeInteger(value) ? units / unitsPerOne : value;
}

export function isMultiple(value: Numeric, factor: Numeric): boolean {
  const scale = countFractionDigits([value, factor]);
  return toUnits(value, scale) % toUnits(factor, scale) === 0n;
}

export function isFiniteNumber(value: unknown): value is Numeric {
  return typeof value === 'bigint' || Number.isFinite(value);
}
