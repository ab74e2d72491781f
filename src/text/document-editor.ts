import { lazy } from '../model/collections.js';
import type { TextEdit } from '../model/raw-finding.js';
import type { Span } from '../model/source.js';
import {
  type DataDocument,
  isJsonObject,
  type JsonContainer,
  type JsonObject,
  type JsonValue,
  stringifyJson,
} from './json.js';
import { createInsertion, createReplacement, Layout } from './layout.js';

/** Words that YAML 1.1 or 1.2 would not read as a string. */
const RESERVED = /^(true|false|null|yes|no|on|off|y|n)$/i;

/** Whitespace, and the comments of JSON and YAML. */
const TRIVIA = /(?:\s+|(?:\/\/|#).*|\/\*[\s\S]*?\*\/)*/y;

const TRAILING_COMMENT = /(,?)[ \t]*(?:\/\/[^\r\n]*|\/\*[^*\r\n]*\*\/[ \t]*)(?=[\r\n])/y;

/** An array item, or an object member including its key. */
interface Entry extends Span {
  readonly key: string | number;
}

/** Minimal edits to JSON or YAML text that preserve its formatting and comments. */
export class DocumentEditor {
  readonly layout: Layout;
  private readonly document: DataDocument;
  private readonly text: string;
  private readonly isYaml: boolean;
  /** The whitespace after a comma or colon within a line. */
  private readonly getSpacing: () => string;

  /** With `keepsMinified`, text inserted into minified JSON has no spaces either. */
  constructor(document: DataDocument, { keepsMinified = false } = {}) {
    this.document = document;
    this.text = document.source.text;
    this.layout = new Layout(this.text);
    this.isYaml = /\.ya?ml$/i.test(document.source.path);
    this.getSpacing = lazy(() => (keepsMinified && !/"[:,] /.test(this.text) ? '' : ' '));
  }

  /** Serialises `value` on one line. */
  serialize(value: JsonValue): string {
    if (this.getSpacing() === '') return stringifyJson(value);
    if (Array.isArray(value)) return `[${value.map((item) => this.serialize(item)).join(', ')}]`;
    if (isJsonObject(value)) {
      const members = Object.entries(value).map(([key, item]) => `${this.serialize(key)}: ${this.serialize(item)}`);
      return members.length > 0 ? `{ ${members.join(', ')} }` : '{}';
    }
    const isPlain =
      this.isYaml && typeof value === 'string' && /^[A-Za-z_$][\w$-]*$/.test(value) && !RESERVED.test(value);
    return isPlain ? value : stringifyJson(value);
  }

  /** Inserts `value` at `index`, which defaults to the end of `array`. */
  addItem(array: JsonValue[], value: JsonValue, index = array.length): TextEdit[] {
    return this.addSerializedItem(array, this.serialize(value), index);
  }

  addSerializedItem(array: JsonValue[], item: string, index: number): TextEdit[] {
    const entries = this.listEntries(array);
    const [first] = entries;
    if (!first || index > 0) return this.insertAfter(array, entries.slice(0, index).at(-1), item);
    const separator = this.isBlock(array) ? this.getBlockSeparator(array) : `,${this.getFlowSeparator(first)}`;
    return [createInsertion(first.start, item + separator)];
  }

  /** Adds a member after the member `afterKey`, with the same spaces around its colon, or else at the end. */
  addMember(object: JsonObject, key: string, value: JsonValue, afterKey?: string): TextEdit[] {
    const entries = this.listEntries(object);
    const previous = entries.find((entry) => entry.key === afterKey);
    const colon = previous && /^"\w+"([ \t]*:[ \t]*)/.exec(this.layout.getText(previous))?.[1];
    const member = this.serialize(key) + (colon ?? `:${this.getSpacing()}`) + this.serialize(value);
    return this.insertAfter(object, previous ?? entries.at(-1), member);
  }

  /** Replaces the value of the member `key`, or adds the member as `addMember` does. */
  setMember(object: JsonObject, key: string, value: JsonValue, afterKey?: string): TextEdit[] {
    if (!Object.hasOwn(object, key)) return this.addMember(object, key, value, afterKey);
    return [createReplacement(this.document.getLocation(object, key).getSpan(), this.serialize(value))];
  }

  /** Replaces the value of the member `key`, which must not be a YAML block, with `[firstItem, value]`. */
  wrapInArray(object: JsonObject, key: string, firstItem: JsonValue): TextEdit[] {
    const { start, end } = this.document.getLocation(object, key).getSpan();
    return [createInsertion(start, `[${this.serialize(firstItem)},${this.getSpacing()}`), createInsertion(end, ']')];
  }

  /** Removes an item or a member, with its separator. */
  remove(container: JsonContainer, key: string | number): TextEdit[] {
    const entries = this.listEntries(container);
    const index = entries.findIndex((entry) => entry.key === key);
    const [previous, entry, next] = [entries[index - 1], entries[index], entries[index + 1]];
    if (!entry) return [];
    const { start, end } = entry;
    if (this.isBlock(container)) {
      if (previous) return [{ start: this.findLineEnd(previous.end), end: this.findLineEnd(end), text: '' }];
      return [next ? { start, end: next.start, text: '' } : { start, end, text: '{}' }];
    }
    if (!previous && !next) return [{ start, end, text: '' }];
    if (next && this.text.slice(end, next.start).trim() === ',') return [{ start, end: next.start, text: '' }];
    const comma = this.skipTrivia((previous ?? entry).end);
    if (previous && this.text.slice(comma, start).trim() === ',') return [{ start: comma, end, text: '' }];
    // A comment between the comma and the entry is preserved.
    return [
      { start: comma, end: comma + 1, text: '' },
      { start, end, text: '' },
    ];
  }

  /** `previous` is undefined if `container` is empty. A trailing comment stays on the line of `previous`. */
  private insertAfter(container: JsonContainer, previous: Span | undefined, entry: string): TextEdit[] {
    if (!previous) return [createInsertion(this.getStart(container) + 1, entry)];
    if (this.isBlock(container))
      return [createInsertion(this.findLineEnd(previous.end), this.getBlockSeparator(container) + entry)];
    const separator = this.getFlowSeparator(previous);
    TRAILING_COMMENT.lastIndex = previous.end;
    const comment = /[\r\n]/.test(separator) ? TRAILING_COMMENT.exec(this.text) : null;
    if (!comment) return [createInsertion(previous.end, `,${separator}${entry}`)];
    if (comment[1]) return [createInsertion(TRAILING_COMMENT.lastIndex, `${separator}${entry},`)];
    return [createInsertion(previous.end, ','), createInsertion(TRAILING_COMMENT.lastIndex, separator + entry)];
  }

  /** In source order. */
  private listEntries(container: JsonContainer): Entry[] {
    return (Array.isArray(container) ? [...container.keys()] : Object.keys(container))
      .map((key) => {
        const value = this.document.getLocation(container, key).getSpan();
        const { start } = Array.isArray(container)
          ? value
          : this.document.getKeyLocation(container, String(key)).getSpan();
        return { key, start, end: start + this.text.slice(start, value.end).trimEnd().length };
      })
      .sort((a, b) => a.start - b.start);
  }

  private getStart(container: JsonContainer): number {
    return this.document.getLocation(container).getSpan().start;
  }

  private isBlock(container: JsonContainer): boolean {
    return !'[{'.includes(this.text.charAt(this.getStart(container)));
  }

  private getBlockSeparator(container: JsonContainer): string {
    const indent = ' '.repeat(this.layout.getLinePrefix(this.getStart(container)).length);
    return this.layout.lineEnd + indent + (Array.isArray(container) ? '- ' : '');
  }

  /** The whitespace after a comma, inferred from the entry at `start`. */
  private getFlowSeparator({ start }: Span): string {
    return this.layout.startsLine(start) ? this.layout.getSeparator(start) : this.getSpacing();
  }

  private findLineEnd(offset: number): number {
    return offset + this.text.slice(offset).search(/[\r\n]|$/);
  }

  private skipTrivia(offset: number): number {
    TRIVIA.lastIndex = offset;
    TRIVIA.test(this.text);
    return TRIVIA.lastIndex;
  }
}
