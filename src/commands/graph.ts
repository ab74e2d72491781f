import type { Command } from 'commander';
import { writeOutput } from '../engine/write-output.js';
import { PLUGINS } from '../plugins/index.js';
import { GRAPH_FORMATS, renderGraph } from '../report/graph.js';
import { showProgress } from '../supervisor/channel.js';
import { requireChoice } from '../text/choices.js';
import { formatTruncatedList } from '../text/phrases.js';
import { addConfigFlag } from './flags.js';
import { finishCommand, printToStderr } from './terminal.js';

interface GraphFlags {
  format: string;
  output?: string;
  config?: string;
}

async function printGraph({ format, output, config }: GraphFlags): Promise<void> {
  const graphFormat = requireChoice('graph format', format, GRAPH_FORMATS);
  const products = await import('../engine/product-graph.js');
  const { graph, unreadable } = await products.buildWorkTreeGraph(PLUGINS, { config, onProgress: showProgress });
  if (unreadable.length > 0)
    printToStderr(
      `Skipped, because they do not parse: ${formatTruncatedList(unreadable)}. \`schema-gate check --all\` says why.`,
    );
  const text = renderGraph(graph, graphFormat);
  if (output) writeOutput(output, text);
  finishCommand(output ? '' : text);
}

export function addGraphCommand(program: Command): void {
  const command = program
    .command('graph')
    .description('print the type dependency graph between products')
    .option('--format <format>', GRAPH_FORMATS.join(', '), 'mermaid')
    .option('--output <file>', 'write the graph there');
  addConfigFlag(command).action(printGraph);
}
