import { compareText } from '../../model/collections.js';
import type { Report } from '../../model/report.js';
import type { RawChange, SchemaChange } from '../../model/schema-change.js';
import { maskMessage, maskValue } from '../../model/secrets/mask.js';
import { getRange } from '../../model/source.js';
import { truncateText } from '../../text/phrases.js';
import { findBreakingChanges, type LocatedChange } from './breaking.js';

const MAX_VALUE_LENGTH = 120;

/** Their `before` and `after` are types or names, so a field called `password` has no secret in them. */
const TYPED_ELEMENTS = new Set([
  ...['type', 'field', 'symbol', 'order', 'schema', 'extension', 'package', 'file'],
  ...['service', 'method', 'operation', 'parameter', 'argument', 'header', 'message', 'topic', 'table', 'column'],
]);

export function maskChangeValue(text: string, { element, name, path, location }: RawChange): string {
  if (TYPED_ELEMENTS.has(element)) return maskMessage(text);
  return maskValue(text, element === 'default' ? path : (name ?? path), location);
}

function compareChanges(a: SchemaChange, b: SchemaChange): number {
  return (
    compareText(a.file, b.file) ||
    a.line - b.line ||
    compareText(a.path, b.path) ||
    compareText(a.kind, b.kind) ||
    compareText(a.element, b.element) ||
    compareText(`${a.before} ${a.after}`, `${b.before} ${b.after}`)
  );
}

/** Builds the report fields about what changed, ordered by file and line. */
export function describeChanges(
  rawChanges: readonly RawChange[],
  findings: Report['findings'],
): Pick<Report, 'changes' | 'documentationEdits'> {
  const located = rawChanges
    .filter(({ coverage }) => coverage !== 'documentation')
    .map((change): LocatedChange => {
      const { source } = change.location;
      return { ...change, file: source.path, line: getRange(source, change.location.getSpan()).line };
    });
  const breaking = findBreakingChanges(located, findings);
  const changes = located.map((change): SchemaChange => {
    const { kind, element, subject, path, file, line } = change;
    // Masking comes first, because a truncated secret may not be recognised.
    const formatValue = (text: string | undefined): string | null =>
      text === undefined ? null : truncateText(maskChangeValue(text, change), MAX_VALUE_LENGTH);
    const [before, after] = [formatValue(change.before), formatValue(change.after)];
    // A JSON Schema symbol is a value, such as a URL.
    const maskedPath = element === 'symbol' ? maskMessage(path) : path;
    return { kind, element, subject, path: maskedPath, file, line, before, after, breaking: breaking.has(change) };
  });
  const documentationEdits = rawChanges.length - changes.length;
  return { changes: changes.sort(compareChanges), ...(documentationEdits > 0 && { documentationEdits }) };
}
