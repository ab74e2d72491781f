export const DATA_EXTENSIONS: readonly string[] = ['.json', '.yaml', '.yml'];

/** Matches a path that ends in one of `suffixes`, in any case. `suffixes` must not be empty. */
export function createSuffixPattern(suffixes: readonly string[]): RegExp {
  return new RegExp(`(${suffixes.join('|').replaceAll('.', '\\.')})$`, 'i');
}
