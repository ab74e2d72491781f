import type { PluginEntry } from '../../engine/plugin.js';
import { conventionCheck } from './conventions.js';
import { evolutionCheck } from './evolution.js';

export const eventsEntry: PluginEntry = {
  checks: [conventionCheck, evolutionCheck],
};
