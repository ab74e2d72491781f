import type { SchemaChange } from '../../model/schema-change.js';
import { formatCount } from '../../text/phrases.js';
import {
  type ChangeList,
  describeChange,
  formatChangeCounts,
  formatKindCounts,
  sortChanges,
} from '../change-messages.js';
import { renderCode, renderCollapsible, renderProse, renderTable } from './escape.js';
import { countBytes, FRAME_BYTES, joinBlocks, renderWithinLimit } from './size-limit.js';

/** A longer list is collapsed after at most `PREVIEW_COUNT` changes. */
const MAX_EXPANDED = 15;
const PREVIEW_COUNT = 10;

function renderChange(change: SchemaChange): string {
  const text = describeChange(change, { formatCode: renderCode, formatWords: renderProse });
  return change.breaking ? `💥 **Breaking:** ${text}` : text;
}

/** One row for each run of consecutive changes of one subject. */
function renderChangeTable(changes: readonly SchemaChange[]): string {
  const rows: [string, string][] = [];
  for (const [index, change] of changes.entries()) {
    const row = rows.at(-1);
    if (row && changes[index - 1]?.subject === change.subject) row[1] += `<br>${renderChange(change)}`;
    else rows.push([renderCode(change.subject), renderChange(change)]);
  }
  return rows.length > 0 ? renderTable(['In', 'Change'], rows) : '';
}

/** The number of leading `changes` to show above the collapsed ones. It splits a row only if that is the first. */
function countPreviewChanges(changes: readonly SchemaChange[]): number {
  const rowStart = changes
    .slice(0, PREVIEW_COUNT + 1)
    .findLastIndex(({ subject }, index) => subject !== changes[index - 1]?.subject);
  return rowStart > 0 ? rowStart : PREVIEW_COUNT;
}

/** The number of leading `changes` whose rows fit in `maxBytes`. */
function countChangesWithinLimit(changes: readonly SchemaChange[], maxBytes: number): number {
  const renderUpperBound = (change: SchemaChange, index: number): string => {
    const startsRow = index === PREVIEW_COUNT || changes[index - 1]?.subject !== change.subject;
    // A table cell takes up to three bytes for each pipe.
    return `${startsRow ? `| ${renderCode(change.subject)} | ` : ''}${renderChange(change)}<br>`.replaceAll(
      '|',
      '\\ |',
    );
  };
  return renderWithinLimit(changes, renderUpperBound, maxBytes).length;
}

/** Renders the "What changed" section. It takes at most `maxBytes`, which must be at least `FRAME_BYTES`. */
export function renderWhatChanged(report: ChangeList, maxBytes: number): string {
  const counts = formatChangeCounts(report);
  if (!counts) return '';
  const heading = `**What changed:** ${counts}`;
  const changes = sortChanges(report.changes ?? []);
  const shownCount = countChangesWithinLimit(changes, maxBytes - countBytes([heading]) - FRAME_BYTES);
  const expandedCount = shownCount > MAX_EXPANDED ? countPreviewChanges(changes) : shownCount;
  const collapsed = changes.slice(expandedCount, shownCount);
  const omittedCount = changes.length - shownCount;
  return joinBlocks([
    heading,
    renderChangeTable(changes.slice(0, expandedCount)),
    collapsed.length > 0
      ? renderCollapsible(
          `<b>${formatCount(collapsed.length, 'more change')}</b>: ${formatKindCounts(collapsed)}`,
          renderChangeTable(collapsed),
        )
      : '',
    omittedCount > 0 ? `${formatCount(omittedCount, 'change')} did not fit. \`schema-gate diff\` lists them all.` : '',
  ]);
}
