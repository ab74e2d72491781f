import type { Command } from 'commander';
import { show } from '../api/index.js';
import { showProgress } from '../supervisor/channel.js';
import { addConfigFlag } from './flags.js';
import { finishCommand } from './terminal.js';

async function showSchema(name: string, { config }: { config?: string }): Promise<void> {
  finishCommand(await show(name, { config, onProgress: showProgress }));
}

export function addShowCommand(program: Command): void {
  const command = program
    .command('show')
    .description('print one self-contained schema')
    .argument('<name>', 'a full name, or a subject such as db.public.orders-value');
  addConfigFlag(command).action(showSchema);
}
