import { getSchemaPath } from '../../catalog/subjects.js';
import { groupBy } from '../../model/collections.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Finding } from '../../model/report.js';
import { type Assessment, runAssessment } from '../assess/assess.js';
import { createCachedBaseline } from '../assess/histories.js';
import type { ChangeAssessment } from '../assess/registry-assessment.js';
import { applyFileEdits } from '../change/revisions.js';
import type { CheckContext } from '../context.js';
import { addExamples, type RatedFinding, toFindings } from './findings.js';
import { FixVerifier, type VerifiedFix } from './fixes.js';
import { addReach, createWaiverReviewPredicate } from './reach.js';
import { applyWaivers, attachWaiverEntries, findPlaceholderWaivers, reviewWaivers } from './waivers.js';

export interface BuiltFindings {
  readonly findings: readonly Finding[];
  readonly fixes: readonly VerifiedFix[];
  readonly verifier: FixVerifier;
}

/** Converts raw findings to findings, with severities, waivers, verified fixes, examples and reach. */
export async function buildFindings(
  context: CheckContext,
  assessment: ChangeAssessment,
  additional: readonly RawFinding[],
  verdictOnly = false,
): Promise<BuiltFindings> {
  const { revisions, histories, subjects } = assessment;
  const rated = rateFindings(context, assessment, [...additional, ...((await assessment.tryRegistration?.()) ?? [])]);
  const verifier = new FixVerifier(rated, async (edited) =>
    extractFindings(
      rateFindings(
        context,
        await runAssessment(context, applyFileEdits(revisions, [edited]), {
          ...createCachedBaseline(histories),
          earlierResults: assessment.resultsByHistories,
        }),
      ),
    ),
  );
  const fixes = verdictOnly ? [] : await verifier.attachFixes(revisions.inScope, subjects, context.options.fix);
  if (!verdictOnly) {
    addExamples(rated);
    addReach(rated, assessment);
  }
  const findings = extractFindings(rated);
  const unusedWaivers = reviewWaivers(
    findings,
    revisions.config,
    context.today,
    createWaiverReviewPredicate(assessment),
  );
  attachWaiverEntries(findings, revisions.config.config);
  // These are not waivable, and take their severity from the base config, so that a change cannot disable the rule.
  const placeholders = toFindings(
    findPlaceholderWaivers(revisions.baseConfig, revisions.config),
    revisions.baseConfig.config,
  );
  return {
    findings: [
      ...findings,
      ...extractFindings([...placeholders, ...toFindings(unusedWaivers, revisions.config.config)]),
    ],
    fixes,
    verifier,
  };
}

/** Applies the config's severities and waivers. */
export function rateFindings(
  { change, today }: CheckContext,
  { revisions, rawFindings, affected }: Assessment,
  additional: readonly RawFinding[] = [],
): RatedFinding[] {
  const { config } = change.config;
  const movesByPath = groupBy(
    affected.pairs.filter(({ oldSchema, newSchema }) => getSchemaPath(oldSchema) !== getSchemaPath(newSchema)),
    ({ newSchema }) => getSchemaPath(newSchema),
  );
  const rated = toFindings([...rawFindings, ...additional], config, {
    isAmbiguous: (name) => revisions.head.files.findDefiningFiles(name).length > 1,
    listOldPaths: (path) => movesByPath.get(path)?.map(({ oldSchema }) => getSchemaPath(oldSchema)) ?? [],
  });
  applyWaivers(extractFindings(rated), config.waivers, today);
  return rated;
}

export function extractFindings(rated: readonly RatedFinding[]): Finding[] {
  return rated.map(({ finding }) => finding);
}
