import type { SourceFile } from '../../model/source.js';
import { isJsonText, scanTopLevel } from '../../text/top-level.js';

// These run on every JSON file, so they do not parse it.

/** Also matches a schema inside a JSON string, where its quotes are escaped. */
const NAMED_TYPE = /"type\\?"(?:\s|\\[nrt])*:(?:\s|\\[nrt])*\\?"(record|error|enum|fixed)\\?"/;

const BODY_BY_TYPE = new Map([
  ['record', 'fields'],
  ['error', 'fields'],
  ['enum', 'symbols'],
  ['fixed', 'size'],
]);

/** A union of named types that other files define, as a topic with several record types has. */
const UNION_OF_NAMES = /^\s*\[\s*("(null|(\w+\.)+[A-Z]\w*)"\s*[,\]]\s*){1,1000}$/;

/** Whether a JSON file contains an Avro schema or protocol, or is an upload file with one. */
export function declaresAvro(source: SourceFile): boolean {
  const { path, text } = source;
  if (/-(key|value)\.json$/i.test(path) && UNION_OF_NAMES.test(text)) return true;
  if (/\.ya?ml$/i.test(path) || !NAMED_TYPE.test(text) || !isJsonText(source)) return false;
  const isCollection = /^(array|map)$/.test(scanTopLevel(source).members.get('type') ?? '');
  return (
    isNamedType(source) ||
    isProtocol(source) ||
    isUploadFile(source) ||
    (isCollection &&
      !scanTopLevel(source).isList &&
      /"(fields|symbols)"\s*:\s*\[/.test(text) &&
      !text.includes('"$schema"'))
  );
}

/** Whether a JSON or YAML file starts with the definition of a record, an enum or a fixed type. */
export function isNamedType(source: SourceFile): boolean {
  const { members } = scanTopLevel(source);
  const body = BODY_BY_TYPE.get(members.get('type') ?? '');
  // A BigQuery column can be a record with fields too, but it has a mode.
  return body !== undefined && members.has('name') && members.has(body) && !members.has('mode');
}

/** Whether a JSON file has the keys of a record, but a `type` that is mistyped or missing. */
export function isMistypedRecord(source: SourceFile): boolean {
  if (!source.text.includes('"fields"')) return false;
  const { isList, members } = scanTopLevel(source);
  if (isList || !members.has('name') || members.get('fields') !== '[' || members.has('mode')) return false;
  return members.has('namespace') || /record/i.test(members.get('type') ?? '');
}

export function isProtocol(source: SourceFile): boolean {
  if (!source.text.includes('"protocol"')) return false;
  const { isList, members } = scanTopLevel(source);
  return !isList && members.has('protocol') && members.get('types') === '[';
}

/** Pulsar defines its JSON and PROTOBUF schemas in Avro too. */
const AVRO_BASED = /^(AVRO|JSON|PROTOBUF)$/i;

const UPLOAD_KEYS =
  /^(type|schemaType|schema|properties|name|references|metadata|ruleSet|subject|version|id|timestamp)$/;

/**
 * The schema type declared by a file for `pulsar-admin schemas upload` or for a registry's REST API. Undefined for any
 * other file.
 */
export function detectUploadType(source: SourceFile): string | undefined {
  if (!source.text.includes('"schema"')) return undefined;
  const { isList, members } = scanTopLevel(source);
  const schema = members.get('schema');
  if (isList || !schema) return undefined;
  const declaredType = (members.get('type') ?? members.get('schemaType') ?? '').toUpperCase();
  if (/^(AVRO|PROTOBUF_NATIVE|KEY_VALUE)$/.test(declaredType) && NAMED_TYPE.test(source.text)) return declaredType;
  // Without such a type, only the keys tell an upload file from data that has a member named "schema".
  if (![...members.keys()].every((key) => UPLOAD_KEYS.test(key))) return undefined;
  if (/^(AVRO|JSON|PROTOBUF(_NATIVE)?|KEY_VALUE)$/.test(declaredType)) return declaredType;
  return NAMED_TYPE.test(schema) ? 'AVRO' : undefined;
}

/** Whether the file is an upload file whose `schema` is written in Avro. */
export function isUploadFile(source: SourceFile): boolean {
  const type = detectUploadType(source);
  if (type === undefined) return false;
  const isPulsar = scanTopLevel(source).members.has('type');
  return type === 'AVRO' || (isPulsar && AVRO_BASED.test(type) && NAMED_TYPE.test(source.text));
}
