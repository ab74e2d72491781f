import type { ColumnType } from '../database/model.js';
import type { ConnectSchema } from './connect-schema.js';

const DAY = 86_400_000_000n;
/** The milliseconds that the JDBC driver gives for 'infinity' and '-infinity'. */
const INFINITIES = new Map([
  ['infinity', -9_223_372_036_853_775_810n],
  ['-infinity', -9_223_372_036_853_775_808n],
]);

const TIMESTAMP_PATTERN =
  /^(?:(\d{4})[-/]?(\d\d?)[-/]?(\d\d?))?[ T]*(?:(\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d+))?)?)?\s*(?:z|utc|gmt|([+-])(\d\d?):?(\d\d)?)?$/i;

/** Microseconds since the epoch, or since midnight for a time. The server and the connector are taken to be in UTC. */
function parseMicroseconds(text: string, { name }: ColumnType): bigint | undefined {
  // These are fixed when the migration runs. Only that there is a default matters, and not its value.
  if (/^(epoch|allballs|now|today|tomorrow|yesterday)$/i.test(text)) return 0n;
  const match = TIMESTAMP_PATTERN.exec(text.trim());
  if (!match || (name === 'time' ? !match[4] : !match[1])) return undefined;
  const [year = 1970, month = 1, day = 1, hours = 0, minutes = 0, seconds = 0] = match
    .slice(1, 7)
    .map((component) => (component ? Number(component) : undefined));
  const offset =
    name === 'timestamptz' && match[8] ? Number(`${match[8]}1`) * (Number(match[9]) * 60 + Number(match[10] ?? 0)) : 0;
  const date = name === 'time' ? 0n : BigInt(new Date(0).setUTCFullYear(year, month - 1, day)) * 1000n;
  const time =
    BigInt((hours * 60 + minutes - offset) * 60 + seconds) * 1_000_000n +
    BigInt((match[7] ?? '').padEnd(6, '0').slice(0, 6));
  return name === 'date' ? date : date + time;
}

export function encodeTimeDefault(text: string, type: ColumnType, schema: ConnectSchema): bigint | string | undefined {
  const unit = schema.name?.split('.').at(-1) ?? '';
  if (INFINITIES.has(text.toLowerCase()))
    return type.name === 'timestamp' && schema.type === 'long' ? INFINITIES.get(text.toLowerCase()) : undefined;
  const micros = parseMicroseconds(text, type);
  if (micros === undefined) return undefined;
  if (schema.type !== 'string') {
    if (unit === 'Date') return micros / DAY;
    return unit.startsWith('Nano') ? micros * 1000n : unit.startsWith('Micro') ? micros : micros / 1000n;
  }
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const timestamp = new Date(Number((micros - fraction) / 1000n)).toISOString().slice(0, 19);
  const digits = String(fraction)
    .padStart(6, '0')
    .replace(/0+$/, '')
    .padEnd(unit === 'ZonedTimestamp' ? (type.modifiers[0] ?? 6) : 0, '0');
  if (unit === 'IsoDate') return `${timestamp.slice(0, 10)}Z`;
  return `${timestamp.slice(unit === 'IsoTime' ? 11 : 0)}${digits && '.'}${digits}Z`;
}

/** The months, days and seconds in one of each unit. */
const UNITS: readonly (readonly [RegExp, number, number, number])[] = [
  [/^(ms|msecs?|milliseconds?)$/, 0, 0, 0.001],
  [/^(us|usecs?|microseconds?)$/, 0, 0, 0.000001],
  [/^y/, 12, 0, 0],
  [/^mon/, 1, 0, 0],
  [/^w/, 0, 7, 0],
  [/^d/, 0, 1, 0],
  [/^h/, 0, 0, 3600],
  [/^m/, 0, 0, 60],
  [/^(s|$)/, 0, 0, 1],
];

export function encodeIntervalDefault(literal: string, schema: ConnectSchema): bigint | string | undefined {
  const text = literal
    .toLowerCase()
    .replace(/^p([^t]*)t?/, (_, date: string) => date.replace('m', 'mon '))
    .replace(
      /(-?)(\d+):(\d+)(?::([\d.]+))?/,
      (_, sign, hours, minutes, secondsText = 0) => `${sign}${hours}h ${sign}${minutes}m ${sign}${secondsText}s`,
    );
  let [months, days, seconds] = [0, 0, 0];
  const components = [...text.matchAll(/([+-]?[\d.]+)\s*([a-z]*)/g)];
  for (const [, count, name = ''] of components) {
    const [, inMonths = 0, inDays = 0, inSeconds = 0] = UNITS.find(([pattern]) => pattern.test(name)) ?? [];
    months += Number(count) * inMonths;
    days += Number(count) * inDays;
    seconds += Number(count) * inSeconds;
  }
  days += (months % 1) * 30;
  seconds += (days % 1) * 86_400;
  [months, days] = [Math.trunc(months), Math.trunc(days)];
  if (components.length === 0 || !Number.isFinite(seconds + days + months)) return undefined;
  if (schema.type !== 'string') return BigInt(Math.round(((months * (365.25 / 12) + days) * 86_400 + seconds) * 1e6));
  const timeText = `${Math.trunc(seconds / 3600)}H${Math.trunc(seconds / 60) % 60}M${Number((seconds % 60).toFixed(6))}S`;
  return `P${Math.trunc(months / 12)}Y${months % 12}M${days}DT${timeText}`;
}
