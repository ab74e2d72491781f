import type { ReadFile, SourceFile } from '../../model/source.js';
import type { CompareOptions } from '../format.js';
import { findBufModule, getBufExclusionReason, isWithin } from './buf-config.js';

// Determines which of buf's breaking rules a buf.yaml enables. Like buf-config.ts, this must not load the parser.

const SOURCE_CATEGORIES = ['FILE', 'PACKAGE'];
const JSON_AND_SOURCE_CATEGORIES = [...SOURCE_CATEGORIES, 'WIRE_JSON'];
const ALL_CATEGORIES = [...JSON_AND_SOURCE_CATEGORIES, 'WIRE'];

/**
 * buf's rules for messages, enums and methods that are stricter than the gate's, with the categories that include each.
 */
const CATEGORIES = {
  ENUM_NO_DELETE: ['FILE'],
  ENUM_VALUE_NO_DELETE: SOURCE_CATEGORIES,
  ENUM_VALUE_NO_DELETE_UNLESS_NAME_RESERVED: ['WIRE_JSON'],
  ENUM_VALUE_NO_DELETE_UNLESS_NUMBER_RESERVED: ['WIRE_JSON', 'WIRE'],
  ENUM_VALUE_SAME_NAME: JSON_AND_SOURCE_CATEGORIES,
  FIELD_NO_DELETE: SOURCE_CATEGORIES,
  FIELD_NO_DELETE_UNLESS_NAME_RESERVED: ['WIRE_JSON'],
  FIELD_NO_DELETE_UNLESS_NUMBER_RESERVED: ['WIRE_JSON', 'WIRE'],
  FIELD_SAME_CARDINALITY: SOURCE_CATEGORIES,
  FIELD_SAME_DEFAULT: ALL_CATEGORIES,
  FIELD_SAME_JSON_NAME: JSON_AND_SOURCE_CATEGORIES,
  FIELD_SAME_NAME: JSON_AND_SOURCE_CATEGORIES,
  FIELD_SAME_ONEOF: ALL_CATEGORIES,
  FIELD_SAME_TYPE: SOURCE_CATEGORIES,
  FIELD_WIRE_JSON_COMPATIBLE_CARDINALITY: ['WIRE_JSON'],
  FIELD_WIRE_JSON_COMPATIBLE_TYPE: ['WIRE_JSON'],
  FILE_SAME_PACKAGE: ALL_CATEGORIES,
  MESSAGE_NO_DELETE: ['FILE'],
  PACKAGE_ENUM_NO_DELETE: ['PACKAGE'],
  PACKAGE_MESSAGE_NO_DELETE: ['PACKAGE'],
  RESERVED_ENUM_NO_DELETE: ALL_CATEGORIES,
  RESERVED_MESSAGE_NO_DELETE: ALL_CATEGORIES,
  RPC_SAME_IDEMPOTENCY_LEVEL: ALL_CATEGORIES,
  RPC_SAME_REQUEST_TYPE: ALL_CATEGORIES,
  RPC_SAME_RESPONSE_TYPE: ALL_CATEGORIES,
} satisfies Record<string, readonly string[]>;

export type BufRule = keyof typeof CATEGORIES;

/** For each rule that applies to a file, where it is configured: `WIRE_JSON in buf.yaml`. */
export type ConfiguredBufRules = ReadonlyMap<BufRule, string>;

export interface BufCompareOptions extends CompareOptions {
  /** The rules for a type, given the files of its two versions. */
  getConfiguredBufRules?(oldSourceFile: SourceFile, newSourceFile: SourceFile): ConfiguredBufRules;
}

/** The ids and categories by which a buf.yaml can name a rule. */
function listRuleNames(rule: BufRule): string[] {
  // Older releases of buf had one rule for these, and its id is still accepted.
  return [rule, ...CATEGORIES[rule], ...(rule.endsWith('_CARDINALITY') ? ['FIELD_SAME_LABEL'] : [])];
}

/**
 * The rules that `breaking.use` lists for a file, minus `except` and `ignore_only`. buf's default set is not applied,
 * and WIRE concerns the binary encoding, which the gate checks with its own rules.
 */
export function getConfiguredBufRules(source: SourceFile, read: ReadFile): ConfiguredBufRules {
  const module = findBufModule(source.path, read);
  if (!module || module.breaking.use.length === 0 || getBufExclusionReason(source, read)) return new Map();
  const { use, except, ignoreOnly } = module.breaking;
  const isExcluded = (name: string): boolean =>
    except.includes(name) || Boolean(ignoreOnly.get(name)?.some((entry) => isWithin(source.path, entry)));
  return new Map(
    (Object.keys(CATEGORIES) as BufRule[]).flatMap((rule) => {
      const listedAs = listRuleNames(rule).find((name) => name !== 'WIRE' && use.includes(name));
      return listedAs && !listRuleNames(rule).some(isExcluded) ? [[rule, `${listedAs} in ${module.configPath}`]] : [];
    }),
  );
}
