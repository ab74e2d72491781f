import { groupBy } from '../../../model/collections.js';
import { DIRECTIONS } from '../../../model/mode.js';
import { namespaceChanged } from '../../rules.js';
import type { BufRule, ConfiguredBufRules } from '../buf-rules.js';
import type { NamedType } from '../link/model.js';
import { bufRuleBroken, jsonNameChanged, messageRenamed, reservationRemoved } from '../rules.js';
import { DELETION_RULES, findBufViolations, KEEP_NAME_REMEDY, type Violation } from './buf-violations.js';
import { breaksDirection, createBreaks, type TypeDifference } from './difference.js';
import type { Pair } from './pair.js';

// Applies the rules that buf.yaml lists to the gate's own differences.

/** Turns warnings into errors where a listed rule forbids the edit, and adds the edits that only buf forbids. */
export function applyBufRules(
  differences: readonly TypeDifference[],
  types: Pair<NamedType>,
  configuredRules: ConfiguredBufRules,
): TypeDifference[] {
  const getViolationReason = (rules: readonly BufRule[]): string | undefined => {
    const rule = rules.find((candidate) => configuredRules.has(candidate));
    return rule && `buf's rule ${rule} forbids it (${configuredRules.get(rule)})`;
  };
  const violations = findBufViolations(types).filter(({ forbiddenBy }) => getViolationReason(forbiddenBy));
  const matchesViolation = (difference: TypeDifference, { warnings, number }: Violation): boolean =>
    warnings.includes(difference.rule) && number !== undefined && Boolean(difference.numbers?.includes(number));
  const escalated = differences.map((difference) => {
    const matchingViolations = violations.filter((violation) => matchesViolation(difference, violation));
    const reason = getViolationReason([
      ...listTypeLevelRules(difference, types),
      ...matchingViolations.flatMap((violation) => violation.forbiddenBy),
    ]);
    return reason ? escalateToError(difference, reason) : difference;
  });
  const unreported = [...groupBy(violations, ({ path }) => path).values()]
    .filter(
      (group) => !group.some((violation) => differences.some((difference) => matchesViolation(difference, violation))),
    )
    .flatMap((group) => group.slice(0, 1));
  return [
    ...escalated,
    ...unreported.map((violation) => violationToDifference(violation, getViolationReason(violation.forbiddenBy))),
  ];
}

/** The rule id, path and key are unchanged, so a stored waiver still matches. buf's rules apply in every mode. */
function escalateToError(difference: TypeDifference, reason: string): TypeDifference {
  const unbroken = DIRECTIONS.filter((direction) => !breaksDirection(difference, direction));
  return {
    ...difference,
    rule: { ...difference.rule, severity: 'error' },
    consequence: `${difference.consequence}, and ${reason}`,
    remedy: difference.rule === jsonNameChanged ? KEEP_NAME_REMEDY : difference.remedy,
    breaks: [...difference.breaks, ...createBreaks(difference.path, 'buf', unbroken)],
    createExampleRecord: (direction) =>
      unbroken.includes(direction) ? undefined : difference.createExampleRecord?.(direction),
  };
}

function violationToDifference(
  { path, location, cause, remedy, forbiddenBy }: Violation,
  consequence: string | undefined,
): TypeDifference {
  const key = forbiddenBy[0];
  return {
    rule: bufRuleBroken,
    path,
    key,
    location,
    cause,
    consequence,
    remedy,
    breaks: createBreaks(path, `buf ${key}`),
    secondary: true,
  };
}

function listTypeLevelRules({ rule }: TypeDifference, { oldVersion }: Pair<NamedType>): readonly BufRule[] {
  if (rule === namespaceChanged) return ['FILE_SAME_PACKAGE'];
  if (rule === messageRenamed) return DELETION_RULES[oldVersion.kind];
  if (rule !== reservationRemoved) return [];
  return [oldVersion.kind === 'enum' ? 'RESERVED_ENUM_NO_DELETE' : 'RESERVED_MESSAGE_NO_DELETE'];
}
