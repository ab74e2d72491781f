import type { PluginEntry } from '../../engine/plugin.js';
import { staleCopyCheck } from './copies.js';
import { productCycleCheck } from './cycles.js';
import { denormalisationCheck } from './denormalised.js';
import { embeddingCheck } from './embedding.js';
import { frozenTypeCheck } from './frozen.js';

export const sharingEntry: PluginEntry = {
  checks: [embeddingCheck, frozenTypeCheck, staleCopyCheck, denormalisationCheck, productCycleCheck],
  extendGraph: async (graph, { project }) => (await import('./graph-uses.js')).addGraphUses(graph, project),
};
