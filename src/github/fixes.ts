import { checkAndFix } from '../api/index.js';
import { describeFailure } from '../model/errors.js';
import { formatCount } from '../text/phrases.js';
import { toPrintable } from '../text/plain-text.js';
import type { EventResult } from './check-event.js';
import type { Log } from './log.js';

/** Writes the verified fixes for a later step to commit. The verdict stays that of the commit, which is what gets merged. */
export async function writeFixes({ report, options }: EventResult, log: Log): Promise<void> {
  if (!report.findings.some(({ fix, waived }) => fix && !waived)) return;
  if (options.head !== undefined) {
    log.warnAndNote(
      'No fix was written, because the change is not checked out. Use `fix` on `pull_request`, and check out its branch.',
    );
    return;
  }
  // A break that a label approves is deliberate, and must not be undone.
  const accepted = new Set(report.findings.filter(({ waived }) => waived).map(({ fingerprint }) => fingerprint));
  try {
    const { fixed = [] } = await checkAndFix(options, ({ fingerprint }) => !accepted.has(fingerprint));
    for (const { file, path, description } of fixed) log.info(toPrintable(`Fixed ${file}  ${path}  ${description}`));
    log.writeNote(
      `Wrote ${formatCount(fixed.length, 'fix', 'fixes')} to the work tree. This verdict is on the commit as it is.`,
    );
  } catch (error) {
    log.warnAndNote(`Not every fix was written. ${log.redact(describeFailure(error))}`);
  }
}
