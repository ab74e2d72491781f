import type { Command } from 'commander';
import { compare } from '../api/index.js';
import { showProgress } from '../supervisor/channel.js';
import { addReportFlags, type ReportFlags } from './flags.js';
import { runAndReport } from './reporting.js';

export function addCompareCommand(program: Command): void {
  const command = program
    .command('compare')
    .description('check the last file against the ones before it, without git')
    .usage('[options] OLD... NEW')
    .argument('<files...>', 'versions of one schema, oldest first; other types are looked up beside each');
  addReportFlags(command).action((files: string[], flags: ReportFlags) =>
    runAndReport(flags, () => compare(files, { ...flags, onProgress: showProgress })),
  );
}
