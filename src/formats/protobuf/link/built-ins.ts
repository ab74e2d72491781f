import { getOrCreate } from '../../../model/collections.js';
import { createSourceFile } from '../../../model/source.js';
import { type ProtoFile, readProtoFile } from '../syntax/file.js';
import type { Module } from './model.js';

/** Fields are numbered in the order given. */
function declareMessage(name: string, fields: string, nested = ''): string {
  const numbered = fields.split(';').map((field, index) => (field.trim() ? `${field} = ${index + 1};` : ''));
  return `message ${name} { ${numbered.join('')} ${nested} }`;
}

function declareEnum(name: string, values: string): string {
  const numbered = values.split(' ').map((value, number) => `${value} = ${number};`);
  return `enum ${name} { ${numbered.join(' ')} }`;
}

/** Declares types without their fields. These types are almost never stored in records. */
const declareOpaqueMessages = (names: string, body = ''): string =>
  names
    .split(' ')
    .map((name) => declareMessage(name, '', body))
    .join('\n');

const WRAPPED = ['Double', 'Float', 'Int64', 'UInt64', 'Int32', 'UInt32', 'Bool', 'String', 'Bytes'];
const OPTION_TARGETS = 'File Message Field Oneof Enum EnumValue Service Method ExtensionRange'.split(' ');
const FIELD_TYPES =
  'DOUBLE FLOAT INT64 UINT64 INT32 FIXED64 FIXED32 BOOL STRING GROUP MESSAGE BYTES UINT32 ENUM SFIXED32 SFIXED64 SINT32 SINT64';
const declareFieldTypeEnum = (name: string): string =>
  declareEnum(name, `UNKNOWN ${FIELD_TYPES}`.replace(/\w+/g, 'TYPE_$&'));

const declareDescriptorTypes = (): string[] => [
  declareOpaqueMessages(OPTION_TARGETS.map((target) => `${target}Options`).join(' '), 'extensions 1000 to max;'),
  declareOpaqueMessages('FeatureSet FileDescriptorSet SourceCodeInfo', 'extensions 1000 to max;'),
  declareOpaqueMessages('DescriptorProto UninterpretedOption GeneratedCodeInfo FeatureSetDefaults'),
  declareOpaqueMessages('File Oneof Enum EnumValue Service Method'.replace(/\w+/g, '$&DescriptorProto')),
  declareMessage(
    'FieldDescriptorProto',
    '',
    declareFieldTypeEnum('Type') + declareEnum('Label', 'LABEL_UNKNOWN LABEL_OPTIONAL LABEL_REQUIRED LABEL_REPEATED'),
  ),
  declareEnum('Edition', 'EDITION_UNKNOWN'),
];

/**
 * Protobuf's well-known types, and the common types that registries also provide. The directory determines the package.
 */
const BODIES = new Map<string, () => string | string[]>(
  Object.entries({
    'google/protobuf/any': () => declareMessage('Any', 'string type_url; bytes value'),
    'google/protobuf/api': () => declareOpaqueMessages('Api Method Mixin'),
    'google/protobuf/descriptor': declareDescriptorTypes,
    'google/protobuf/duration': () => declareMessage('Duration', 'int64 seconds; int32 nanos'),
    'google/protobuf/empty': () => declareMessage('Empty', ''),
    'google/protobuf/field_mask': () => declareMessage('FieldMask', 'repeated string paths'),
    'google/protobuf/source_context': () => declareMessage('SourceContext', 'string file_name'),
    'google/protobuf/struct': () => [
      declareMessage('Struct', 'map<string, Value> fields'),
      declareMessage('ListValue', 'repeated Value values'),
      declareEnum('NullValue', 'NULL_VALUE'),
      `message Value { oneof kind { NullValue null_value = 1; double number_value = 2; string string_value = 3;
        bool bool_value = 4; Struct struct_value = 5; ListValue list_value = 6; } }`,
    ],
    'google/protobuf/timestamp': () => declareMessage('Timestamp', 'int64 seconds; int32 nanos'),
    'google/protobuf/type': () => [
      declareOpaqueMessages('Type Enum EnumValue Option'),
      declareMessage('Field', '', declareFieldTypeEnum('Kind')),
      declareEnum('Syntax', 'SYNTAX_PROTO2 SYNTAX_PROTO3 SYNTAX_EDITIONS'),
    ],
    'google/protobuf/wrappers': () =>
      WRAPPED.map((name) => declareMessage(`${name}Value`, `${name.toLowerCase()} value`)),
    'google/type/calendar_period': () =>
      declareEnum('CalendarPeriod', 'CALENDAR_PERIOD_UNSPECIFIED DAY WEEK FORTNIGHT MONTH QUARTER HALF YEAR'),
    'google/type/color': () => [
      'import "google/protobuf/wrappers.proto";',
      declareMessage('Color', 'float red; float green; float blue; google.protobuf.FloatValue alpha'),
    ],
    'google/type/datetime': () => [
      'import "google/protobuf/duration.proto";',
      declareMessage(
        'DateTime',
        'int32 year; int32 month; int32 day; int32 hours; int32 minutes; int32 seconds; int32 nanos',
        'oneof time_offset { google.protobuf.Duration utc_offset = 8; TimeZone time_zone = 9; }',
      ),
      declareMessage('TimeZone', 'string id; string version'),
    ],
    'google/type/expr': () =>
      declareMessage('Expr', 'string expression; string title; string description; string location'),
    'google/type/fraction': () => declareMessage('Fraction', 'int64 numerator; int64 denominator'),
    'google/type/interval': () => [
      'import "google/protobuf/timestamp.proto";',
      declareMessage('Interval', 'google.protobuf.Timestamp start_time; google.protobuf.Timestamp end_time'),
    ],
    'google/type/localized_text': () => declareMessage('LocalizedText', 'string text; string language_code'),
    'google/type/month': () =>
      declareEnum(
        'Month',
        'MONTH_UNSPECIFIED JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER',
      ),
    'google/type/phone_number': () =>
      `message PhoneNumber { ${declareMessage('ShortCode', 'string region_code; string number')}
        oneof kind { string e164_number = 1; ShortCode short_code = 2; } string extension = 3; }`,
    'google/type/postal_address': () =>
      declareMessage(
        'PostalAddress',
        `int32 revision; string region_code; string language_code; string postal_code; string sorting_code;
        string administrative_area; string locality; string sublocality; repeated string address_lines;
        repeated string recipients; string organization`,
      ),
    'google/type/quaternion': () => declareMessage('Quaternion', 'double x; double y; double z; double w'),
    'google/type/date': () => declareMessage('Date', 'int32 year; int32 month; int32 day'),
    'google/type/dayofweek': () =>
      declareEnum('DayOfWeek', 'DAY_OF_WEEK_UNSPECIFIED MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY'),
    'google/type/decimal': () => declareMessage('Decimal', 'string value'),
    'google/type/latlng': () => declareMessage('LatLng', 'double latitude; double longitude'),
    'google/type/money': () => declareMessage('Money', 'string currency_code; int64 units; int32 nanos'),
    'google/type/timeofday': () =>
      declareMessage('TimeOfDay', 'int32 hours; int32 minutes; int32 seconds; int32 nanos'),
    'confluent/type/decimal': () => declareMessage('Decimal', 'bytes value; uint32 precision; int32 scale'),
  }).map(([path, body]) => [`${path}.proto`, body]),
);

const BUILT_IN_PACKAGES = new Set(['google.protobuf', 'google.type', 'confluent.type']);

const files = new Map<string, ProtoFile>();

export function getBuiltInFile(importPath: string): ProtoFile | undefined {
  const body = BODIES.get(importPath);
  if (!body) return undefined;
  return getOrCreate(files, importPath, () => {
    const packageName = importPath.split('/').slice(0, -1).join('.');
    const text = ['syntax = "proto3";', `package ${packageName};`, body()].flat().join('\n');
    return readProtoFile(createSourceFile(importPath, text));
  });
}

/** Whether the module is one of the files above, and not a copy in the repository. */
export function isBundledModule(module: Module): boolean {
  return files.get(module.file.source.path) === module.file;
}

/** Built-in types belong to no product, whether or not the repository contains a copy. */
export function isBuiltIn(module: Module): boolean {
  return BUILT_IN_PACKAGES.has(module.package);
}

/** The import that would supply a type. */
export function findBuiltInImport(name: string): string | undefined {
  return [...BODIES.keys()].find((path) => getBuiltInFile(path)?.defines.includes(name));
}
