/** Splits an identifier in camelCase, snake_case or kebab-case into lower-case words and numbers. */
export function splitWords(name: string): string[] {
  return name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\d+/gu)?.map((word) => word.toLowerCase()) ?? [];
}
