/** A slice of a string retains the whole string, and a copy does not. */
export function copyString(text: string): string {
  return Buffer.from(text).toString();
}
