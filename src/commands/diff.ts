import type { Command } from 'commander';
import { diff } from '../api/index.js';
import { writeOutput } from '../engine/write-output.js';
import { renderChanges } from '../report/changes.js';
import { showProgress } from '../supervisor/channel.js';
import { requireChoice } from '../text/choices.js';
import { formatTruncatedList } from '../text/phrases.js';
import { toPrintableJson } from '../text/plain-text.js';
import { addConfigFlag } from './flags.js';
import { finishCommand, printToStderr } from './terminal.js';

const DIFF_FORMATS = ['text', 'markdown', 'json'] as const;

interface DiffFlags {
  format: string;
  output?: string;
  config?: string;
  baseDir?: string;
}

async function printDiff(from: string, to: string | undefined, flags: DiffFlags): Promise<void> {
  const { output, config, baseDir } = flags;
  const format = requireChoice('diff format', flags.format, DIFF_FORMATS);
  const result = await diff(from, { to, config, baseDir, onProgress: showProgress });
  if (result.skipped.length > 0)
    printToStderr(`Not compared: ${formatTruncatedList(result.skipped.map(({ file }) => file))}.`);
  const text = format === 'json' ? toPrintableJson(result) : renderChanges(result, format);
  if (output) writeOutput(output, text);
  finishCommand(output ? '' : text);
}

export function addDiffCommand(program: Command): void {
  const command = program
    .command('diff')
    .description('list what changed between two refs, or between a ref and the work tree')
    .argument('<from>', 'the older branch, tag or commit')
    .argument('[to]', 'the newer branch, tag or commit (default: the work tree)')
    .option('--format <format>', DIFF_FORMATS.join(', '), 'text')
    .option('--output <file>', 'write the list to this file')
    .option('--base-dir <directory>', 'a directory with the build output of <from>, for the schemas under `generated`');
  addConfigFlag(command).action(printDiff);
}
