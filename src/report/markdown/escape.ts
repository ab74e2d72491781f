import { truncateText } from '../../text/phrases.js';
import { toPrintable } from '../../text/plain-text.js';

// Escapes untrusted text for GitHub Markdown. GitHub detects mentions, references, emoji and formulas after parsing
// Markdown, so only code spans suppress them.

const MAX_PROSE_CHARACTERS = 1200;
const MAX_CODE_CHARACTERS = 600;
const AUTOLINK_PATTERN = /[@$]|#\d|gh-\d|:\/\/|www\.|:[\w+-]+:/i;

function buildBacktickFence(text: string, minLength: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((maxLength, run) => Math.max(maxLength, run.length), 0);
  return '`'.repeat(Math.max(minLength, longest + 1));
}

export function renderCode(text: string): string {
  const shown = toPrintable(truncateText(text, MAX_CODE_CHARACTERS)).trim() || '""';
  const ticks = buildBacktickFence(shown, 1);
  return ticks.length > 1 ? `${ticks} ${shown} ${ticks}` : ticks + shown + ticks;
}

export function renderCodeBlock(language: string, text: string): string {
  const ticks = buildBacktickFence(text, 3);
  return `${ticks}${language}\n${text}\n${ticks}`;
}

function escapeAsEntities(text: string, characters: RegExp): string {
  return text.replace(characters, (character) => `&#${character.charCodeAt(0)};`);
}

/** Code for a line of raw HTML, such as a `<summary>`, where Markdown is not parsed. */
export function renderHtmlCode(text: string): string {
  return `<code>${escapeAsEntities(toPrintable(truncateText(text, MAX_CODE_CHARACTERS)), /[&<>"]/g)}</code>`;
}

/** Passes quoted names, backticked text and words that GitHub would autolink to `formatCode`. */
function convertText(
  text: string,
  formatCode: (text: string) => string,
  formatWords: (text: string) => string,
): string {
  const tokens = toPrintable(truncateText(text, MAX_PROSE_CHARACTERS))
    .trim()
    .matchAll(/`([^`]+)`|"([^"`\s]+)"|[^\s`"]+|./gs);
  let result = '';
  let followsCode = false;
  for (const [token, quotedCode, name] of tokens) {
    const literal = quotedCode ?? name ?? (AUTOLINK_PATTERN.test(token) ? token : undefined);
    // Two code spans that touch would read as one longer run of backticks.
    result += literal === undefined ? formatWords(token) : (followsCode ? ' ' : '') + formatCode(literal);
    followsCode = literal !== undefined;
  }
  return result;
}

/** A message as one line of Markdown. */
export function renderProse(text: string): string {
  const line = convertText(text, renderCode, (words) => escapeAsEntities(words, /[\\`*_[\]<>&|~#]/g));
  return line.replace(/^[-+=]|(?<=^\d+)[.)]/, (marker) => `\\${marker}`);
}

/** A message as one line of HTML. */
export function renderHtmlProse(text: string): string {
  return convertText(text, renderHtmlCode, (words) => escapeAsEntities(words, /[&<>]/g));
}

export function renderLink(label: string, url: string | undefined): string {
  return url === undefined ? label : `[${label}](${url.replaceAll('(', '%28').replaceAll(')', '%29')})`;
}

export function renderHtmlLink(label: string, url: string | undefined): string {
  return url === undefined ? label : `<a href="${escapeAsEntities(url, /[&<>"]/g)}">${label}</a>`;
}

/** Cells are Markdown already. A pipe ends a cell even inside code, and parsers differ on one after a backslash. */
export function renderTable(heading: string[], rows: string[][]): string {
  const renderRow = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('\\|', '\\ |').replaceAll('|', '\\|')).join(' | ')} |`;
  return [renderRow(heading), renderRow(heading.map(() => ':--')), ...rows.map(renderRow)].join('\n');
}

/** `summary` is HTML and `body` is Markdown. */
export function renderCollapsible(summary: string, body: string): string {
  return `<details><summary>${summary}</summary>\n\n${body}\n\n</details>`;
}
