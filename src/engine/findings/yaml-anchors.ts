import { isAlias, isNode, parseAllDocuments, visit } from 'yaml';
import type { FixProposal } from '../../model/raw-finding.js';
import type { Span } from '../../model/source.js';

/** An edit inside an anchored YAML node also changes every alias of it, which a recheck may accept as compatible. */
export function editsAliasedNode({ source, edits }: FixProposal): boolean {
  if (!/\.ya?ml$/i.test(source.path) || !source.text.includes('&')) return false;
  const aliasedSpans = findAliasedSpans(source.text);
  return edits.some((edit) => aliasedSpans.some(({ start, end }) => start <= edit.start && edit.end <= end));
}

function findAliasedSpans(text: string): Span[] {
  const spans: Span[] = [];
  for (const document of parseAllDocuments(text)) {
    const anchors = new Map<string, Span>();
    visit(document, (_, node) => {
      const target = isAlias(node) && anchors.get(node.source);
      if (target) spans.push(target);
      else if (isNode(node) && node.anchor && node.range) {
        const [start, end] = node.range;
        // The range of a block includes its last line break, after which the next sibling starts.
        anchors.set(node.anchor, { start, end: start + text.slice(start, end).trimEnd().length });
      }
    });
  }
  return spans;
}
