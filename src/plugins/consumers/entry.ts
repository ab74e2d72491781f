import { declaresConsumers, isReaderPath } from '../../config/consumers.js';
import type { PluginEntry } from '../../engine/plugin.js';
import { CONSUMER_RULES } from './rules.js';

export const consumersEntry: PluginEntry = {
  rules: CONSUMER_RULES,
  isEnabled: declaresConsumers,
  classifyPath: (path, config) => (isReaderPath(config, path) ? 'reader' : undefined),
  async inspectChange(change, parsers) {
    if (declaresConsumers(change.config.config)) await (await import('./files.js')).requireReaders(change, parsers);
    return [];
  },
  async extendGraph(graph, overview) {
    const { buildGraphConsumers } = await import('./graph.js');
    return { ...graph, consumers: await buildGraphConsumers(overview, overview.catalog, overview.project) };
  },
  load: async () => (await import('./index.js')).consumersPlugin,
};
