import type { PluginEntry } from '../../engine/plugin.js';

export const bufEntry: PluginEntry = {
  load: async () => (await import('./index.js')).bufPlugin,
};
