import type { Config } from '../../config/config.js';
import { getStrictestSeverity, isUnwaivable, resolveRuleSeverity } from '../../config/path-settings.js';
import { compareText, groupBy } from '../../model/collections.js';
import { LIMITS } from '../../model/limits.js';
import type { ConsumerLocation, RawFinding } from '../../model/raw-finding.js';
import type { AffectedConsumer, Excerpt, Finding } from '../../model/report.js';
import type { Severity } from '../../model/rule.js';
import { maskQuotedToken, maskSource } from '../../model/secrets/mask.js';
import { getLineSpan, getRange, type Range, type SourceFile } from '../../model/source.js';
import { computeFingerprint } from './fingerprint.js';
import { groupFindings } from './grouping.js';

/** A finding, with the raw finding that can still compute its example and fixes. */
export interface RatedFinding {
  readonly finding: Finding;
  readonly rawFinding: RawFinding;
}

const EXCERPT_WIDTH = 160;

export interface RatingContext {
  /** Identifies the subject names that unrelated files share; their fingerprints include the file. */
  isAmbiguous?(subject: string): boolean;
  /** Lists the base paths of the schemas that moved to `path`. */
  listOldPaths?(path: string): readonly string[];
}

/**
 * Returns undefined if the rule is off. A registry rejection is an error regardless of the config. Moving a file under
 * a lower severity must not relax the check of the change that moves it.
 */
function resolveSeverity(
  { rule, severity = rule.severity, refusedByRegistry, location }: RawFinding,
  config: Config,
  context: RatingContext,
): Severity | undefined {
  if (refusedByRegistry) return 'error';
  const paths = listFindingPaths(location.source.path, context);
  const resolved = getStrictestSeverity(
    paths.map((file) => resolveRuleSeverity(config, { id: rule.id, severity }, file)),
  );
  return resolved === 'off' ? undefined : resolved;
}

export function toFindings(
  rawFindings: readonly RawFinding[],
  config: Config,
  context: RatingContext = {},
): RatedFinding[] {
  const byIdentity = new Map<string, RatedFinding>();
  for (const rawFinding of rawFindings) {
    const severity = resolveSeverity(rawFinding, config, context);
    const { rule, subject, path, key, location, directions, against } = rawFinding;
    const { source } = location;
    const identity = [rule.id, source.path, path, key].join('\0');
    if (!severity || byIdentity.has(identity)) continue;
    const range = getRange(source, location.getSpan());
    const finding: Finding = {
      rule: rule.id,
      category: rule.category,
      severity,
      subject,
      path,
      ...(directions && { directions: [...directions] }),
      ...(against && { against: [...against] }),
      ...(rawFinding.passesFrom && { passesFrom: rawFinding.passesFrom }),
      file: source.path,
      ...range,
      message: maskQuotedToken(rawFinding.message, location),
      remedy: rawFinding.remedy,
      affects: [...(rawFinding.affects ?? [])].sort(),
      ...(rawFinding.consumers && { consumers: toAffectedConsumers(rawFinding.consumers) }),
      ...(source.text && { excerpt: createExcerpt(source, range) }),
      ...(rawFinding.refusedByRegistry && { refusedByRegistry: true }),
      ...(listFindingPaths(source.path, context).some((file) => isUnwaivable(config, rule.id, file)) && {
        unwaivable: true,
      }),
      fingerprint: computeFingerprint([rule.id, path, key, context.isAmbiguous?.(subject) ? source.path : '']),
    };
    byIdentity.set(identity, { finding, rawFinding });
  }
  const rated = [...byIdentity.values()];
  groupFindings(rated);
  return rated;
}

function toAffectedConsumers(locations: readonly ConsumerLocation[]): AffectedConsumer[] {
  return [...groupBy(locations, ({ name }) => name).values()]
    .flatMap((consumerLocations) => consumerLocations.slice(0, 1))
    .map(({ name, location }) => ({
      name,
      file: location.source.path,
      line: getRange(location.source, location.getSpan()).line,
    }))
    .sort((a, b) => compareText(a.name, b.name));
}

export function createExcerpt(source: SourceFile, range: Range): Excerpt {
  const line = getLineSpan(source, range.line);
  const length = line.end - line.start;
  const start = range.column - 1;
  const end = range.endLine === range.line ? range.endColumn - 1 : length;
  const skipped = length > EXCERPT_WIDTH && end > EXCERPT_WIDTH ? Math.max(0, start - 20) : 0;
  const text = maskSource(source).slice(line.start + skipped, Math.min(line.end, line.start + skipped + EXCERPT_WIDTH));
  return { text, start: start - skipped, end: Math.min(end - skipped, text.length) };
}

export function addExamples(rated: readonly RatedFinding[]): void {
  const getRank = ({ finding }: RatedFinding): number => (finding.waived ? 2 : finding.severity === 'error' ? 0 : 1);
  const candidates = rated.filter(({ rawFinding }) => rawFinding.createExample).sort((a, b) => getRank(a) - getRank(b));
  for (const { finding, rawFinding } of candidates.slice(0, LIMITS.examples)) {
    const example = rawFinding.createExample?.();
    if (example) finding.example = example;
  }
}

function listFindingPaths(path: string, { listOldPaths }: RatingContext): string[] {
  return [path, ...(listOldPaths?.(path) ?? [])];
}
