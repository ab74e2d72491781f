import type { JsonValue } from '../../../text/json.js';

const URIS = ['uri', 'url', 'iri'];
const EMAILS = ['email', 'idn-email'];
const HOSTNAMES = ['hostname', 'idn-hostname', 'host-name'];
const IPV4 = ['ipv4', 'ip-address'];
const REFERENCES = ['uri-reference', 'iri-reference'];

/**
 * The string formats of JSON Schema, of the OpenAPI format registry and of Ajv. The formats in one row have a string in
 * common, such as the one in its comment. Formats that allow nearly every string, such as `regex`, are not listed.
 */
const OVERLAPPING_FORMATS: readonly (readonly string[])[] = [
  ['date-time', 'iso-date-time'], // 2024-01-31T12:00:00Z
  ['date-time-local', 'iso-date-time'], // 2024-01-31T12:00:00
  ['time', 'iso-time'], // 12:00:00Z
  ['time-local', 'iso-time'], // 12:00:00
  ['http-date'], // Wed, 31 Jan 2024 12:00:00 GMT
  ['date', ...HOSTNAMES, ...REFERENCES], // 2024-01-31
  ['uuid', ...HOSTNAMES, ...REFERENCES], // 123e4567-e89b-12d3-a456-426614174000
  [...IPV4, ...HOSTNAMES, ...REFERENCES], // 192.0.2.1
  ['duration', 'byte', ...HOSTNAMES, ...REFERENCES], // PT1S
  ['relative-json-pointer', 'byte', ...HOSTNAMES, ...REFERENCES], // 1000
  ['ipv6', ...URIS, ...REFERENCES], // fe80::1
  ['json-pointer', ...EMAILS, ...REFERENCES], // /a@example.com
  ['relative-json-pointer', ...EMAILS, ...REFERENCES], // 0/a@example.com
  ['json-pointer', 'byte', ...REFERENCES], // /abc
];

/** Whether no string has both formats. False if either format is unknown. */
export function areFormatsDisjoint(first: JsonValue, second: JsonValue): boolean {
  const findRows = (format: JsonValue): (readonly string[])[] =>
    OVERLAPPING_FORMATS.filter((row) => typeof format === 'string' && row.includes(format));
  const [firstRows, secondRows] = [findRows(first), findRows(second)];
  return firstRows.length > 0 && secondRows.length > 0 && !firstRows.some((row) => secondRows.includes(row));
}
