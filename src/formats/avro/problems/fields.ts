import { distance } from 'fastest-levenshtein';
import { groupBy } from '../../../model/collections.js';
import { matchChoice } from '../../../text/choices.js';
import type { DataDocument, JsonValue } from '../../../text/json.js';
import { formatSuggestion } from '../../../text/phrases.js';
import type { Problem } from '../../format.js';
import { formatDefault, getEmptyValue, isValidDefault } from '../defaults.js';
import { selectBySyntax } from '../file-syntax.js';
import { getAnnotations, getIgnoreReason, LOGICAL_TYPE_NAMES, listMeanings } from '../logical-types.js';
import {
  describeType,
  type Field,
  getBranches,
  getBranchName,
  getFieldLocation,
  getFieldPath,
  isNamed,
  listSubtypes,
  type Type,
  type Union,
} from '../model.js';
import { logicalTypeIgnored, unionDefaultNotFirst } from '../rules.js';
import { createValidityProblem } from './invalid.js';

export function validateField(field: Field): Problem[] {
  const { document } = field.record.definition.outline.syntax;
  return [
    ...validateTypeExpression(field.type, getFieldPath(field), document),
    ...(field.default === undefined ? [] : validateDefault(field, field.default)),
    ...validateFieldAttributes(field),
  ];
}

/** Validates one type expression, excluding the named types in it. */
export function validateTypeExpression(type: Type, path: string, document: DataDocument): Problem[] {
  return listSubtypes(type).flatMap((subtype) => {
    if (subtype.kind === 'union') return validateUnion(subtype, path, document);
    return isNamed(subtype) ? [] : validateLogicalType(subtype, path, document);
  });
}

function validateUnion(union: Union, path: string, document: DataDocument): Problem[] {
  const location = document.getLocation(union.json);
  if (union.json.some(Array.isArray)) {
    const remedy = 'List all the branches in one union.';
    return [
      createValidityProblem(path, 'nested union', location, {
        message: 'A union cannot contain another union.',
        remedy,
      }),
    ];
  }
  return [...groupBy(union.branches, getBranchName)]
    .filter(([, [first, ...others]]) => others.some((other) => !isNamed(other) || other === first))
    .map(([name]) =>
      createValidityProblem(path, `duplicate branch ${name}`, location, {
        message: `The union has two "${name}" branches, which readers cannot tell apart.`,
        remedy: 'Keep one, or wrap each in a record of its own.',
      }),
    );
}

export function validateLogicalType(type: Type, path: string, document: DataDocument): Problem[] {
  const json = getAnnotations(type);
  const name = json?.logicalType;
  if (!json || typeof name !== 'string') return [];
  const reason = getIgnoreReason(type) ?? describeLikelyTypo(name);
  if (!reason) return [];
  return [
    createValidityProblem(path, name, document.getLocation(json, 'logicalType'), {
      rule: logicalTypeIgnored,
      message: `Avro ignores the logical type "${name}", so readers get a plain ${type.kind}: ${reason}.`,
      remedy: 'Correct the annotation, or delete it.',
    }),
  ];
}

/** Applications may define custom logical types, so only a likely typo of a standard name is reported. */
function describeLikelyTypo(name: string): string | undefined {
  if (LOGICAL_TYPE_NAMES.includes(name)) return undefined;
  const isTypo = (standard: string): boolean => standard.length > 4 && distance(name, standard) === 1;
  const suggestion = matchChoice(name, LOGICAL_TYPE_NAMES) ?? LOGICAL_TYPE_NAMES.find(isTypo);
  return suggestion && `the standard name is "${suggestion}"`;
}

function validateDefault(field: Field, value: JsonValue): Problem[] {
  const { type } = field;
  const location = getFieldLocation(field, 'default');
  const messagePrefix = `The default \`${formatDefault(value)}\` of field "${field.name}"`;
  const branches = getBranches(type);
  const matchingBranch = branches.find((branch) => isValidDefault(value, branch));
  if (!matchingBranch) {
    const symbols = branches.flatMap((branch) => (branch.kind === 'enum' ? [...branch.symbols] : []));
    const hint = typeof value === 'string' ? formatSuggestion(value, symbols) : '';
    const message = `${messagePrefix} is not a value of its type, \`${describeType(type)}\`.${hint}`;
    return [
      createValidityProblem(getFieldPath(field), 'default', location, {
        message,
        remedy: getDefaultRemedy(type, value),
      }),
    ];
  }
  if (matchingBranch === branches[0]) return [];
  return [
    createValidityProblem(getFieldPath(field), 'default', location, {
      rule: unionDefaultNotFirst,
      message: `${messagePrefix} does not match the union's first branch, so parsers before Avro 1.12 refuse it.`,
      remedy: `Put \`${describeType(matchingBranch)}\` first in the union.`,
    }),
  ];
}

function getDefaultRemedy(type: Type, value: JsonValue): string {
  if (value === null) return 'Make the type a union with `null` first, or give a default of the type.';
  if (value === 'null' && isValidDefault(null, type)) return 'Write `null` without quotes.';
  const sample = getEmptyValue(type);
  return `Give a default of the type${sample === undefined ? '' : `, such as \`${formatDefault(sample)}\``}.`;
}

function validateFieldAttributes(field: Field): Problem[] {
  const { order = 'ascending', logicalType } = field.json;
  const problems: Problem[] = [];
  if (typeof order !== 'string' || !/^(ascending|descending|ignore)$/i.test(order)) {
    problems.push(
      createValidityProblem(getFieldPath(field), 'order', getFieldLocation(field, 'order'), {
        message: `Field "${field.name}" has an unknown sort order.`,
        remedy: 'Use `"ascending"`, `"descending"` or `"ignore"`.',
      }),
    );
  }
  const isStandard = typeof logicalType === 'string' && LOGICAL_TYPE_NAMES.includes(logicalType);
  if (isStandard && listSubtypes(field.type).every((subtype) => listMeanings(subtype).length === 0)) {
    problems.push(
      createValidityProblem(getFieldPath(field), `field ${logicalType}`, getFieldLocation(field, 'logicalType'), {
        rule: logicalTypeIgnored,
        message: `Avro ignores the logical type "${logicalType}": it is on field "${field.name}" and not on its type.`,
        remedy: selectBySyntax(getFieldLocation(field), {
          json: `Move it into the type: \`"type": { "type": …, "logicalType": "${logicalType}" }\`.`,
          idl: `Put \`@logicalType("${logicalType}")\` before the type, or in a union before the branch.`,
        }),
      }),
    );
  }
  return problems;
}
