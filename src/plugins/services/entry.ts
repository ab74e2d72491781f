import { listComparedSchemas } from '../../catalog/subjects.js';
import type { PluginEntry } from '../../engine/plugin.js';

export const servicesEntry: PluginEntry = {
  async transformComparison(findings, files) {
    const { catalog, path } = files.oldFile;
    if (!listComparedSchemas(catalog, path).some(({ service }) => service)) return findings;
    return (await import('./index.js')).addRemovedServicesOfFiles(findings, files);
  },
  load: async () => (await import('./index.js')).servicesPlugin,
};
