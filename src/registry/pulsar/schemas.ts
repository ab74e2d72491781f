import * as z from 'zod';
import { createSourceFile } from '../../model/source.js';
import { getMember, isJsonObject, type JsonValue, readJson, stringifyJson } from '../../text/json.js';
import type { PlannedTexts, StoredVersion, Submission } from '../clients/client.js';
import { isKeySubject, toKeySubject, toValueSubject } from './naming.js';

// Converts between Pulsar schemas, which may contain a key and a value, and subjects, which have one type each.

export const KEY_VALUE = 'KEY_VALUE';

/** Whatever they encode to, these are all defined, and checked, as Avro. */
const AVRO_BASED = ['AVRO', 'JSON', 'PROTOBUF'];

export const pulsarSchema = z.object({
  version: z.number(),
  type: z.string(),
  data: z.string().nullish(),
  properties: z.record(z.string(), z.string()).nullish(),
});

export type PulsarSchema = z.output<typeof pulsarSchema>;

export interface Payload {
  readonly type: string;
  readonly schema: string;
  readonly properties: Readonly<Record<string, string>>;
}

const NEW_KEY_VALUE = {
  'key.schema.name': '',
  'key.schema.type': 'AVRO',
  'key.schema.properties': '{}',
  'value.schema.name': '',
  'value.schema.type': 'AVRO',
  'value.schema.properties': '{}',
  'kv.encoding.type': 'INLINE',
};

function parseJson(text: string): JsonValue | undefined {
  return readJson(createSourceFile('', text)).document?.value;
}

/** As JSON; a primitive's is the empty string. */
function extractRoleSchema(schema: PulsarSchema, role: 'key' | 'value'): string {
  const keyValue = parseJson(schema.data ?? '');
  return stringifyJson((isJsonObject(keyValue) ? getMember(keyValue, role) : undefined) ?? '');
}

/** Undefined for the key of a topic whose schema has none. */
export function toStoredVersion(subject: string, schema: PulsarSchema): StoredVersion | undefined {
  const role = isKeySubject(subject) ? 'key' : 'value';
  const isPair = schema.type === KEY_VALUE;
  if (role === 'key' && !isPair) return undefined;
  const kind = isPair ? (schema.properties?.[`${role}.schema.type`] ?? 'BYTES') : schema.type;
  return {
    subject,
    version: String(schema.version),
    kind,
    format: AVRO_BASED.includes(kind) ? 'avro' : undefined,
    text: isPair ? extractRoleSchema(schema, role) : (schema.data ?? ''),
    references: async () => [],
  };
}

export function toPayload({ type, data, properties }: PulsarSchema): Payload {
  return { type, schema: data ?? '', properties: properties ?? {} };
}

/** The topic's next schema, of the same type as its latest. */
export function buildNextPayload(
  submission: Submission,
  latest: PulsarSchema | undefined,
  getPlannedText: PlannedTexts,
): Payload {
  const getText = (subject: string): string | undefined =>
    subject === submission.subject ? submission.text : getPlannedText(subject);
  const key = getText(toKeySubject(submission.subject));
  const value = getText(toValueSubject(submission.subject));
  const formatKeyValue = (keyText: string, valueText: string): string => `{"key":${keyText},"value":${valueText}}`;
  if (latest?.type === KEY_VALUE)
    return {
      ...toPayload(latest),
      schema: formatKeyValue(key ?? extractRoleSchema(latest, 'key'), value ?? extractRoleSchema(latest, 'value')),
    };
  if (!latest && key && value)
    return { type: KEY_VALUE, schema: formatKeyValue(key, value), properties: NEW_KEY_VALUE };
  if (latest && AVRO_BASED.includes(latest.type)) return { ...toPayload(latest), schema: submission.text };
  return { type: 'AVRO', schema: submission.text, properties: {} };
}

function stripDocsAndAliases(value: JsonValue): JsonValue {
  if (Array.isArray(value)) return value.map(stripDocsAndAliases);
  if (!isJsonObject(value)) return value;
  const retained = Object.entries(value).filter(([key]) => key !== 'doc' && key !== 'aliases');
  return Object.fromEntries(retained.map(([key, item]) => [key, key === 'default' ? item : stripDocsAndAliases(item)]));
}

/** Equal for Avro schemas that Pulsar takes for one version: it does not look at documentation and aliases. */
export function computeIdentity(text: string): string {
  return stringifyJson(stripDocsAndAliases(parseJson(text) ?? text), { sortKeys: true });
}
