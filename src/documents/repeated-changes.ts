import type { RawChange } from '../model/schema-change.js';

/** An edit of a shared trait, a default or a YAML anchor reaches several elements, and is listed under the first. */
export function removeRepeatedChanges(changes: readonly RawChange[]): RawChange[] {
  const seen = new Set<string>();
  return changes.filter(({ kind, element, path, location, before, after, coverage }) => {
    // The location of a removal is its parent, which other removals share.
    const member = kind === 'removed' || element !== 'attribute' ? path : undefined;
    const identity = JSON.stringify([location.source.path, location.getSpan().start, member, before, after, coverage]);
    return seen.size < seen.add(identity).size;
  });
}
