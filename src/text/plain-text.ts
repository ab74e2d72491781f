/** Characters that move the cursor, end a line, reorder text, or are invalid in XML. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufffe\uffff]/gu;
/** `JSON.stringify` escapes the C0 controls in strings, so the remaining ones are its own line breaks. */
const UNPRINTABLE_IN_JSON = /[\x7f-\x9f\p{Cs}\p{Bidi_Control}\u2028\u2029\ufffe\uffff]/gu;

function toUnicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Converts untrusted text to one line, escaping unprintable characters. */
export function toPrintable(text: string): string {
  return text.replace(/\r\n|[\r\n\t]/g, ' ').replace(UNPRINTABLE, toUnicodeEscape);
}

/** Escapes CI log commands: `::name` at the start of a line, `##[name]` and `##vso[name]` anywhere. */
export function escapeLogCommands(text: string): string {
  return text.replace(/^([^\S\n]*)::/gm, '$1\\::').replace(/(##(?:vso)?)\[/gi, '$1\\[');
}

/** Untrusted text, of any number of lines, made safe for a terminal or a CI log. */
export function sanitiseForLog(text: string): string {
  return escapeLogCommands(text.split(/\r?\n/).map(toPrintable).join('\n'));
}

/** Indented JSON that is safe to print. It parses to the very same value. */
export function toPrintableJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`
    .replace(UNPRINTABLE_IN_JSON, toUnicodeEscape)
    .replace(/#(?=#(?:vso)?\[)/gi, toUnicodeEscape);
}

export function encodeUriPath(file: string): string {
  // The round trip through bytes replaces lone surrogates, which have no URI form.
  return Buffer.from(file).toString().split('/').map(encodeURIComponent).join('/');
}
