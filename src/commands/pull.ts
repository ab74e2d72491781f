import type { Command } from 'commander';
import { pull } from '../api/index.js';
import type { PullResult } from '../model/registry.js';
import { showProgress } from '../supervisor/channel.js';
import { requireChoice } from '../text/choices.js';
import { formatCount } from '../text/phrases.js';
import { sanitiseForLog, toPrintable, toPrintableJson } from '../text/plain-text.js';
import { addRegistryFlags, addSubjectsFlag, getRegistryOptions } from './flags.js';
import { writeReports } from './reporting.js';

const PULL_FORMATS = ['text', 'json'] as const;

function describePull({ subjects, references, skipped }: PullResult, directory: string): string {
  const lines = [
    ...subjects.map(({ subject, version, file }) => `Pulled ${subject} v${version} to ${file}`),
    ...references.map(({ subject, version, file }) => `Copied the reference ${subject} v${version} to ${file}`),
    ...skipped.map(({ subject, reason }) => `Skipped ${subject}. ${reason}`),
    `Pulled ${formatCount(subjects.length, 'subject')} into ${directory}${skipped.length > 0 ? `; ${skipped.length} skipped` : ''}.`,
  ];
  return `${sanitiseForLog(lines.map((line) => toPrintable(line)).join('\n'))}\n`;
}

async function pullSubjects(
  directory: string,
  { subjects, format: formatName }: { subjects?: string[]; format: string },
  command: Command,
): Promise<void> {
  const format = requireChoice('pull format', formatName, PULL_FORMATS);
  const result = await pull(directory, { subjects, registry: getRegistryOptions(command), onProgress: showProgress });
  writeReports([{ format }], result.ok, () =>
    format === 'json' ? toPrintableJson(result) : describePull(result, directory),
  );
}

export function addPullCommand(program: Command): void {
  const command = program
    .command('pull')
    .description("write a registry's latest schemas and their references as files")
    .argument('<directory>', 'the directory to write to; no existing file is overwritten')
    .option('--format <format>', PULL_FORMATS.join(', '), 'text');
  addRegistryFlags(addSubjectsFlag(command)).action(pullSubjects);
}
