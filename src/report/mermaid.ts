import { toPrintable } from '../text/plain-text.js';

/** Mermaid parses `direction TB` as a statement anywhere, even in quotes. */
const SYNTAX = /[^\p{L}\p{N} .,/-]|(?<=direction) /gu;

/** Untrusted text for use between the double quotes of a Mermaid label. */
export function escapeMermaidText(text: string): string {
  return toPrintable(text).replace(SYNTAX, (character) => `#${character.codePointAt(0)};`) || ' ';
}
