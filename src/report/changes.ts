import { groupBy } from '../model/collections.js';
import type { SchemaChange } from '../model/schema-change.js';
import { escapeLogCommands, toPrintable } from '../text/plain-text.js';
import {
  type ChangeList,
  type ChangeSection,
  describeChange,
  formatChangeCounts,
  listChangeSections,
} from './change-messages.js';
import { renderCode, renderProse } from './markdown/escape.js';

/** Renders `changes` as indented lines under their subjects. `markBreaking` gets the text of each breaking change. */
export function renderChangeLines(
  changes: readonly SchemaChange[],
  markBreaking: (text: string) => string = String,
): string[] {
  return [...groupBy(changes, ({ subject }) => subject)].flatMap(([subject, group]) => [
    `  ${toPrintable(subject)}`,
    ...group.map((change) => {
      const text = describeChange(change, { formatCode: toPrintable, formatWords: toPrintable });
      return `    ${change.breaking ? markBreaking(text) : text}`;
    }),
  ]);
}

function renderTextSection({ title, changes }: ChangeSection): string {
  return [title, ...renderChangeLines(changes)].join('\n');
}

function renderMarkdownSection({ title, changes }: ChangeSection): string {
  const style = { formatCode: renderCode, formatWords: renderProse };
  const lines = [...groupBy(changes, ({ subject }) => subject)].flatMap(([subject, group]) => [
    `- ${renderCode(subject)}`,
    ...group.map((change) => `  - ${describeChange(change, style)}`),
  ]);
  return `### ${title}\n\n${lines.join('\n')}`;
}

/** Renders every change, breaking ones first. The result ends with a newline, and is safe to print in a CI log. */
export function renderChanges(report: ChangeList, format: 'text' | 'markdown'): string {
  const sections = listChangeSections(report.changes ?? []);
  const blocks = sections.map(format === 'text' ? renderTextSection : renderMarkdownSection);
  const summary = `${formatChangeCounts(report) || 'No changes'}.`;
  return escapeLogCommands(`${[...blocks, summary].join('\n\n')}\n`);
}
