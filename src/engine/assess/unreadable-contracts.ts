import type { RawFinding } from '../../model/raw-finding.js';
import { createLocation } from '../../model/source.js';
import type { RevisionPair } from '../change/revisions.js';
import { contractUnreadable } from '../rules.js';

/** Reports the documents that were checked at the base, and that yield neither their contracts nor a parse error. */
export function checkUnreadableContracts(revisions: RevisionPair): RawFinding[] {
  return [...revisions.changed].flatMap((path) => {
    const source = revisions.head.files.getSource(path);
    const cause = source && revisions.isRequested(path) && findCause(revisions, path);
    if (!cause) return [];
    return {
      rule: contractUnreadable,
      subject: path,
      path,
      location: createLocation(source),
      message: `"${path}" was checked at the baseline and ${cause}, so neither this change to it nor a later one can be checked.`,
      remedy: contractUnreadable.remedy,
    };
  });
}

function findCause({ base, head, wasChecked }: RevisionPair, path: string): string | undefined {
  const oldDocument = base.getTopicDocument(path);
  if (!oldDocument || !wasChecked(path)) return undefined;
  const document = head.getTopicDocument(path);
  const { declarations } = oldDocument;
  const hasOnlySchemas = (): boolean =>
    declarations.length === 0 && (base.getEntry(path)?.linked.subjects.length ?? 0) > 0;
  // The topics of a document that is not recognised are reported as removed.
  if (!document) return hasOnlySchemas() ? 'is not recognised as a contract any more' : undefined;
  if (!document.templated) return undefined;
  const names = new Set(document.declarations.map(({ name }) => name));
  const losesTopic = declarations.some(({ name, internal }) => !internal && !names.has(name));
  const isNewlyTemplated = !oldDocument.templated || names.size === 0;
  return isNewlyTemplated && (losesTopic || hasOnlySchemas()) ? 'is turned into a template' : undefined;
}
