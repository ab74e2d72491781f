import type { RevisionCheck } from '../../engine/checks.js';
import { groupBy, unique } from '../../model/collections.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Rule } from '../../model/rule.js';
import type { TypeNode } from '../../model/type-graph.js';
import { describeShapeDifference } from '../../project/difference.js';
import { quoteNames } from '../../project/names.js';
import type { Project } from '../../project/project.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { getEnclosingSubjectName } from '../../project/subjects.js';
import { formatTruncatedList } from '../../text/phrases.js';

export const staleCopy: Rule = {
  id: 'stale-copy',
  category: 'sharing',
  severity: 'warning',
  summary: "An inline copy of another product's type differs from its owner's definition.",
  why: 'One full name has two shapes. Generated classes overwrite each other, and which one wins depends on the build.',
  remedy: "Refer to the type by name, or bring the copy into line with the owner's definition.",
  example:
    '  { "name": "userId", "type": { "type": "record", "name": "acme.users.UserId", "fields": [\n-   { "name": "id", "type": "long" }\n+   { "name": "id", "type": "int" }',
};

/** It matches none of its owner's definitions, of which there are several where each version has a file. */
function isStale({ products }: Project, node: TypeNode): boolean {
  const originals = products.isCopy(node) ? products.findOriginals(node) : [];
  return originals.length > 0 && originals.every(({ shape }) => shape !== node.shape);
}

function isEdited(node: TypeNode, diff: SchemaDiff): boolean {
  return diff.findOldType(node)?.shape !== node.shape;
}

/** Copies that diverge from their original. An edit of either can cause that. */
export const staleCopyCheck: RevisionCheck<TypeNode> = {
  scope: 'revision',
  rules: [staleCopy],
  listElements({ diff, revisions, listTypes }) {
    const edited = diff.listNewTypes().filter((node) => isEdited(node, diff));
    const copies = edited.flatMap((node) => diff.head.products.findCopies(node));
    return unique([...edited, ...copies, ...(revisions.all ? listTypes() : [])]);
  },
  findOldVersions(copy, diff) {
    const element = diff.findOldType(copy);
    return element ? [diff.baseline, diff.base].map((project) => ({ project, element })) : [];
  },
  run: (project, node) => (isStale(project, node) ? [{ rule: staleCopy }] : []),
  describe(reported, { diff }) {
    // One edit to an original is one finding, regardless of the number of stale copies.
    const groups = groupBy(reported, ({ element, isPreexisting }) =>
      isEdited(element, diff) || isPreexisting() ? element : element.name,
    );
    return [...groups.values()]
      .map((group) => group.map(({ element }) => element))
      .flatMap(([copy, ...others]) => (copy ? describeStaleCopy(diff.head, copy, others) : []));
  },
};

function describeStaleCopy(project: Project, copy: TypeNode, others: readonly TypeNode[]): RawFinding {
  const original = project.products.getOriginal(copy);
  const { text, location } = describeShapeDifference(original, copy);
  const subject = getEnclosingSubjectName(project, copy);
  const otherCopiesNote =
    others.length > 0
      ? ` So ${others.length > 1 ? 'do those' : 'does the one'} in ${formatTruncatedList(quoteNames(others.map(({ file }) => file)))}.`
      : '';
  return {
    rule: staleCopy,
    subject,
    path: copy.name,
    key: subject,
    location,
    affects: unique(others.map((other) => getEnclosingSubjectName(project, other))),
    message: `This copy of "${copy.name}" differs from its owner's definition in "${original.file}": it ${text}, so one name has two shapes.${otherCopiesNote}`,
    remedy: `Replace the copy with the name \`${copy.name}\`, or bring it into line with "${original.file}".`,
  };
}
