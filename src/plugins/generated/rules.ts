import type { Rule } from '../../model/rule.js';

export const generatedHistoryLimited: Rule = {
  id: 'generated-history-limited',
  category: 'gate',
  severity: 'notice',
  summary: "The mode is transitive, but `base-dir` has only one earlier version of a generated schema: the base's.",
  why: 'A change that is compatible with the base can still break records or consumers of an older version.',
  remedy: 'Check against a registry, which stores every version, or set `mode` to one that is not transitive.',
  example: '  generated: ["build/schemas/*.avsc"]\n- mode: FULL\n+ mode: FULL_TRANSITIVE',
};

export const generatedBaselineMissing: Rule = {
  id: 'generated-baseline-missing',
  category: 'gate',
  severity: 'warning',
  summary:
    'A generated schema has no subject in the registry, or a new glob under `generated` matches nothing in `base-dir`.',
  why: 'The schema is treated as new. If it is already in use, a break passes unseen.',
  remedy:
    'If the schema is new, publish it. If it is registered, name its subject under `subjects` or its topic under `products`.',
  example: '  generated: ["build/schemas/*.json"]\n  subjects:\n-   build.schemas.Order: orders-value',
};

export const GENERATED_RULES: readonly Rule[] = [generatedHistoryLimited, generatedBaselineMissing];
