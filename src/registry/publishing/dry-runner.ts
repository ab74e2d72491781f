import { isComplete } from '../../formats/format.js';
import { getStorageConventions } from '../../formats/index.js';
import { getOrCreate } from '../../model/collections.js';
import { formatTruncatedList } from '../../text/phrases.js';
import type { DryRunResult, PlannedTexts, Submission } from '../clients/client.js';
import { JSON_REFERENCE_REJECTION } from '../clients/common.js';
import type { RegistryCache } from '../reading/cache.js';
import { registryRejects } from '../rules.js';
import { toInlineDocument } from './documents.js';
import type { PlannedStep, PublishPlan } from './plan.js';
import { createSubmission, type RegistrationStep } from './planner.js';

export interface TestedStep extends PlannedStep {
  readonly result: DryRunResult;
}

/** Matches server messages for an unparsable schema, as opposed to an incompatible one. */
const UNREADABLE = /\binvalid\b|could not (parse|resolve)|unable to (parse|resolve)|syntax/i;

/** Runs the server's dry run for the steps of a plan, and caches the results. */
export class DryRunner {
  private readonly cache: RegistryCache;
  /** By step, and then by the text that is sent together with it. */
  private readonly resultCache = new Map<RegistrationStep, Map<string | undefined, Promise<DryRunResult>>>();

  constructor(cache: RegistryCache) {
    this.cache = cache;
  }

  /** Returns a result for each step that would add a version, excluding subjects in `except`. */
  testPlan({ steps, getPlannedText }: PublishPlan, except?: ReadonlySet<string>): Promise<TestedStep[]> {
    const pendingSteps = steps.filter(({ step }) => !step.existing && !step.blocker && !except?.has(step.subject));
    return Promise.all(
      pendingSteps.map(async (plannedStep) => ({
        ...plannedStep,
        result: await this.getResult(plannedStep, getPlannedText),
      })),
    );
  }

  private getResult(plannedStep: PlannedStep, getPlannedText: PlannedTexts): Promise<DryRunResult> {
    const pairedSubject = this.cache.client.naming.getPairedSubject?.(plannedStep.step.subject);
    const byPairedText = getOrCreate(this.resultCache, plannedStep.step, () => new Map());
    return getOrCreate(byPairedText, pairedSubject && getPlannedText(pairedSubject), () =>
      this.runStep(plannedStep, getPlannedText),
    );
  }

  private async runStep(plannedStep: PlannedStep, getPlannedText: PlannedTexts): Promise<DryRunResult> {
    const { step } = plannedStep;
    const rejection = await this.findCertainRejection(step);
    if (rejection) return rejection;
    const submission = createSubmission(step) ?? this.createInlineSubmission(plannedStep);
    return submission
      ? this.test(step, submission, getPlannedText)
      : this.testWithRegisteredReferences(step, getPlannedText);
  }

  private async test(
    { versions }: RegistrationStep,
    submission: Submission,
    getPlannedText: PlannedTexts,
  ): Promise<DryRunResult> {
    const latest = versions.at(-1);
    const properties = latest && (await this.cache.getRules(latest)).inheritedProperties;
    return this.cache.client.test({ ...submission, properties }, getPlannedText);
  }

  /** Finds rejections that are known without a dry run, regardless of permissions. */
  private async findCertainRejection({ versions, document }: RegistrationStep): Promise<DryRunResult | undefined> {
    const latest = versions.at(-1);
    if (!latest) return undefined;
    const { capabilities } = this.cache.client;
    const { level = 'NONE', frozen } = await this.cache.getRules(latest);
    if (frozen)
      return { outcome: 'refused', reason: 'its strategy is ALWAYS_INCOMPATIBLE, which allows no new version' };
    const { format, references } = document;
    if ((level !== 'NONE' || capabilities.fixesFormat) && latest.format !== format)
      return {
        outcome: 'refused',
        reason: `it contains ${latest.kind} schemas, and this is ${getStorageConventions({ format }).kind}`,
      };
    const hasRelativeRef =
      getStorageConventions(document).referencesBy === 'uri' && references.some(({ name }) => !URL.canParse(name));
    return capabilities.failsOnRelativeUris && hasRelativeRef && level !== 'NONE'
      ? JSON_REFERENCE_REJECTION
      : undefined;
  }

  /** A reference needs a version, which a new or changed type does not have yet. An inline type needs none. */
  private createInlineSubmission({
    step: { subject, document, versions },
    schema,
    target,
  }: PlannedStep): Submission | undefined {
    const { cache } = this;
    if (cache.client.capabilities.needsOldReferences && versions.length > 0) return undefined;
    const contract = target ? schema : cache.link(document, subject).subjects[0];
    const inlineDocument = contract && toInlineDocument(cache, contract);
    return inlineDocument && { subject, format: inlineDocument.format, text: inlineDocument.text, references: [] };
  }

  /**
   * Tests the file's changes against the registered versions of its references, so that a rejection is known before any
   * write. An acceptance proves nothing about the references' changes.
   */
  private async testWithRegisteredReferences(
    step: RegistrationStep,
    getPlannedText: PlannedTexts,
  ): Promise<DryRunResult> {
    const pending = formatTruncatedList(
      step.dependencies.flatMap(({ step: { existing, file } }) => (existing ? [] : file)),
    );
    const skipped = { outcome: 'skipped', reason: `what it refers to in ${pending} is not registered yet` } as const;
    const submission = createSubmission(step, ({ existing, versions }) => (existing ?? versions.at(-1))?.version);
    if (!submission || !(await this.canResolve(submission, step))) return skipped;
    const result = await this.test(step, submission, getPlannedText);
    if (result.outcome === 'denied') return result;
    if (result.outcome !== 'refused' || UNREADABLE.test(result.reason)) return skipped;
    const caveat = `It was tested with the registered version of ${pending}. If it is compatible only with the new version, publish that first.`;
    return { ...result, remedy: `${result.remedy ?? registryRejects.remedy} ${caveat}` };
  }

  private async canResolve(
    { subject, format, text, references }: Submission,
    { file }: RegistrationStep,
  ): Promise<boolean> {
    const unregistered = {
      subject,
      version: `next from ${file}`,
      kind: getStorageConventions({ format }).kind,
      format,
      text,
    };
    const linked = await this.cache.read({ ...unregistered, references: async () => references }, format);
    return isComplete(linked) && linked.listProblems().length === 0;
  }
}
