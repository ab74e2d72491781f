import type { FileClassifier, PathRole } from '../catalog/parsers.js';
import type { Config } from '../config/config.js';
import { FORMAT_RULES } from '../formats/index.js';
import type { SourceEntry } from '../formats/source.js';
import { HISTORY_RULES } from '../history/rules.js';
import { getOrCreate } from '../model/collections.js';
import type { Rule } from '../model/rule.js';
import { REGISTRY_RULES } from '../registry/rules.js';
import type { Plugin, PluginEntry } from './plugin.js';
import { GATE_RULES } from './rules.js';

/** The plugins that an entry point passes to the engine. */
export class PluginSet implements FileClassifier {
  readonly entries: readonly PluginEntry[];
  /** The rules of the formats, the plugins and the engine. */
  readonly rules: readonly Rule[];
  readonly sources: readonly SourceEntry[];
  private readonly classifiersByConfig = new WeakMap<Config, PluginEntry[]>();

  constructor(entries: readonly PluginEntry[]) {
    this.entries = entries;
    this.sources = entries.flatMap(({ source }) => source ?? []);
    this.rules = [
      ...FORMAT_RULES,

      ...entries.flatMap(({ checks = [], rules = [] }) => [...checks.flatMap((check) => check.rules), ...rules]),
      ...GATE_RULES,
      ...HISTORY_RULES,
      ...REGISTRY_RULES,
    ];
  }

  /** Lists the plugins that any of `configs` uses. */
  listEnabled(...configs: Config[]): PluginEntry[] {
    return this.entries.filter((entry) => configs.some((config) => entry.isEnabled?.(config) ?? true));
  }

  hasPathRole(path: string, config: Config, role: PathRole): boolean {
    const listClassifiers = (): PluginEntry[] => this.listEnabled(config).filter((entry) => entry.classifyPath);
    return getOrCreate(this.classifiersByConfig, config, listClassifiers).some(
      (entry) => entry.classifyPath?.(path, config) === role,
    );
  }

  /** Loads the pipeline hooks of the plugins that any of `configs` uses. */
  load(...configs: Config[]): Promise<Plugin[]> {
    return Promise.all(this.listEnabled(...configs).flatMap((entry) => entry.load?.() ?? []));
  }
}
