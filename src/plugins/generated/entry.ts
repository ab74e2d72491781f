import { matchesPath } from '../../config/globs.js';
import type { PluginEntry } from '../../engine/plugin.js';
import { GENERATED_RULES } from './rules.js';

export const generatedEntry: PluginEntry = {
  rules: GENERATED_RULES,
  isEnabled: ({ generated }) => generated.length > 0,
  classifyPath: (path, { generated }) => (matchesPath(generated, path) ? 'build-output' : undefined),
  overlayTree: async (checkout) => (await import('./overlay.js')).createGeneratedTree(checkout),
  overlayChange: async (change, options) =>
    options.withoutGenerated ? change : (await import('./overlay.js')).addGeneratedFiles(change, options),
  load: async () => (await import('./index.js')).generatedPlugin,
};
