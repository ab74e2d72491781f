import type { Assessment } from '../../engine/assess/assess.js';
import type { CheckContext } from '../../engine/context.js';
import type { Difference, ReaderSupport } from '../../formats/format.js';
import type { FormatName } from '../../model/report.js';
import { loadConsumerFiles } from './files.js';
import { Consumer } from './readers.js';
import { SubjectFinder } from './subjects.js';

/** The inputs of the consumer checks. */
export interface ConsumerContext
  extends CheckContext,
    Pick<Assessment, 'revisions' | 'affected' | 'diff' | 'projects' | 'histories'> {
  readonly consumers: readonly Consumer[];
  /** The contracts at each revision. */
  readonly subjects: Record<'base' | 'head', SubjectFinder>;
  getReaderSupport(format: FormatName): ReaderSupport;
}

/** An API has no records, so no consumer's reader applies to it. */
const NO_RECORDS: ReaderSupport = {
  missingFieldOutcome: '',
  listRootRecords: () => [],
  projectFields: (schema) => schema,
  causesMisread: () => false,
};

export async function createConsumerContext(context: CheckContext, assessment: Assessment): Promise<ConsumerContext> {
  const { revisions, affected, diff, projects, histories } = assessment;
  const { parsers } = revisions.head.files;
  const files = await loadConsumerFiles(context.change, parsers, revisions.contents.sources);
  const consumers = await Promise.all(
    [...files].map(([name, consumerFiles]) => Consumer.create(name, consumerFiles, revisions, projects.head)),
  );
  const subjects = {
    base: new SubjectFinder(revisions.base, revisions.inScope),
    head: new SubjectFinder(revisions.head, revisions.inScope),
  };
  return {
    ...context,
    revisions,
    affected,
    diff,
    projects,
    histories,
    consumers,
    subjects,
    getReaderSupport: (format) => parsers.format(format).readerSupport ?? NO_RECORDS,
  };
}

/**
 * Whether `difference` makes a reader fail or decode a wrong value, as opposed to affecting only style or generated
 * code.
 */
export function breaksReader(support: ReaderSupport, difference: Difference): boolean {
  return difference.rule.category === 'compatibility' || support.causesMisread(difference);
}
