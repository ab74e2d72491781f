import type { Finding, Report } from '../model/report.js';
import type { Assessment } from './assess/assess.js';
import { assessChange, type SelectSubjects } from './assess/registry-assessment.js';
import { readRevisionPair } from './change/revisions.js';
import { addTypeChanges, collectChanges, describeUncheckedChanges } from './changes/collect.js';
import { describeChanges } from './changes/describe.js';
import type { CheckContext } from './context.js';
import { type BuiltFindings, buildFindings } from './findings/build.js';
import { checkRelaxations } from './relaxation/check-relaxations.js';
import { collectScopeWarnings } from './scope/warnings.js';

/** How `publish` and `replay` differ from a plain check. */
export interface PipelineOptions {
  /** Also check the subjects that the change does not affect. */
  readonly everySubject?: boolean;
  readonly select?: SelectSubjects;
  /** Compute only the verdict: no fixes, examples or reach. */
  readonly verdictOnly?: boolean;
  /** Whether the report lists the changes. Default: true, unless `verdictOnly` is set. */
  readonly listsChanges?: boolean;
}

export interface PipelineResult
  extends Pick<Assessment, 'revisions' | 'histories' | 'subjects' | 'readersChecked'>,
    Omit<BuiltFindings, 'findings'> {
  readonly findings: Finding[];
  readonly changeList: Pick<Report, 'changes' | 'documentationEdits'>;
}

/** Checks a change that affects schemas. Each stage is in a sibling directory of this file. */
export async function runPipeline(context: CheckContext, options: PipelineOptions): Promise<PipelineResult> {
  const revisions = await readRevisionPair(context, options.everySubject);
  for (const plugin of context.plugins) plugin.validateInputs?.(revisions);
  const assessment = await assessChange(context, revisions, options.select);
  const collected = collectChanges(assessment, context);
  const warnings = [
    ...collectScopeWarnings(context.change, assessment),
    ...describeUncheckedChanges(collected, assessment.rawFindings),
  ];
  const { findings, ...fixes } = await buildFindings(context, assessment, warnings, options.verdictOnly);
  const relaxationFindings = await checkRelaxations(context, revisions, assessment);
  let transformed = [...findings, ...relaxationFindings];
  for (const plugin of context.plugins)
    transformed = (await plugin.transformFindings?.(transformed, context.change, assessment.revisions)) ?? transformed;
  const { histories, subjects, readersChecked } = assessment;
  return {
    revisions: assessment.revisions,
    histories,
    subjects,
    readersChecked,
    changeList:
      (options.listsChanges ?? !options.verdictOnly)
        ? describeChanges(addTypeChanges(collected, assessment), transformed)
        : {},
    findings: transformed,
    ...fixes,
  };
}
