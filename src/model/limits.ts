const MEBIBYTE = 1024 * 1024;

/**
 * These limits are far above real use. A file that exceeds one is rejected with its path. `docs/limits.md` lists them.
 */
export const LIMITS = {
  fileBytes: 16 * MEBIBYTE,
  /** The maximum nesting depth of brackets, braces or declarations in one file. */
  nesting: 500,
  /** Aliases can expand a small file to billions of values. */
  yamlValues: 1_000_000,
  /** For one run. Verifying an example compiles both schemas. */
  examples: 200,
  responseBytes: 64 * MEBIBYTE,
} as const;
