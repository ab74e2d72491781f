import { PRIMITIVE_KINDS } from '../names.js';

type KeywordType = { readonly type: string; readonly logicalType?: string };

/** The JSON equivalent of each type keyword. `decimal` takes arguments, so it is parsed separately. */
export const TYPE_KEYWORDS: ReadonlyMap<string, KeywordType> = new Map([
  ...PRIMITIVE_KINDS.map((type): [string, KeywordType] => [type, { type }]),
  ['date', { type: 'int', logicalType: 'date' }],
  ['time_ms', { type: 'int', logicalType: 'time-millis' }],
  ['timestamp_ms', { type: 'long', logicalType: 'timestamp-millis' }],
  ['local_timestamp_ms', { type: 'long', logicalType: 'local-timestamp-millis' }],
  ['uuid', { type: 'string', logicalType: 'uuid' }],
]);

export const DECLARATION_KEYWORDS: readonly string[] = ['record', 'error', 'enum', 'fixed'];

/** Older compilers take these as names only between backticks. */
export const RESERVED_WORDS: ReadonlySet<string> = new Set([
  ...TYPE_KEYWORDS.keys(),
  ...DECLARATION_KEYWORDS,
  ...'protocol schema import idl array map union decimal void oneway throws true false NaN Infinity'.split(' '),
]);
