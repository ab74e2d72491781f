import type { RevisionCheck, Violation } from '../../engine/checks.js';
import { groupBy, unique } from '../../model/collections.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Rule } from '../../model/rule.js';
import type { DocumentFailure, TopicDocument } from '../../model/topic.js';
import type { Project } from '../../project/project.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { detectFileError } from '../../text/file-errors.js';
import { formatTruncatedList } from '../../text/phrases.js';

export const topicDocumentInvalid: Rule = {
  id: 'topic-document-invalid',
  category: 'topic',
  severity: 'error',
  summary:
    'An AsyncAPI document or KafkaTopic manifest, or a channel or message in it, cannot be read. A warning when it could not be read at the baseline either, or is a new manifest.',
  why: 'Changes to its topics cannot be checked.',
  remedy: 'Correct the error that the finding names, or list the file under `exclude`.',
  example: '  kind: KafkaTopic\n  spec:\n-   partitions: 6\n+   partitions: [6',
};

/** An unreadable file is not recognised as a topic document, but it is not removed either. */
export function findTopicDocument(project: Project, path: string): TopicDocument | undefined {
  const source = project.getSource(path);
  const error = source?.unreadable && detectFileError(source);
  return project.documents.get(path) ?? (error ? { declarations: [], error } : undefined);
}

function listErrors(document: TopicDocument | undefined): DocumentFailure['error'][] {
  return document?.error ? [document.error] : (document?.failures ?? []).map(({ error }) => error);
}

/** Whether a document's schemas are edited. That is unchecked if it cannot be read, whatever its base version's state. */
function hasSchemaEdit({ base, head }: SchemaDiff, path: string): boolean {
  const document = head.documents.get(path);
  const files = [path, ...listErrors(document).map(({ location }) => location.source.path)];
  return Boolean(document?.containsSchemas) && files.some((file) => base.getSource(file) !== head.getSource(file));
}

/** `key` is the element that cannot be read, or undefined for the whole document. */
interface DocumentViolation extends Violation {
  readonly error: DocumentFailure['error'];
}

export const documentCheck: RevisionCheck<string, DocumentViolation> = {
  scope: 'revision',
  rules: [topicDocumentInvalid],
  listElements: ({ diff }) => unique([...diff.head.documents.keys(), ...diff.base.documents.keys()]),
  findOldVersions: (path, diff) =>
    diff.base.documents.has(path) && !hasSchemaEdit(diff, path) ? [{ project: diff.base, element: path }] : [],
  run(project, path) {
    const { error, failures = [] } = findTopicDocument(project, path) ?? {};
    const rule = topicDocumentInvalid;
    return error ? [{ rule, error }] : failures.map(({ element, error }) => ({ rule, key: element, error }));
  },
  describe: (reported, { diff }) =>
    [...groupBy(reported, ({ element }) => element)].flatMap(([path, group]) =>
      describeViolations(
        diff,
        path,
        group.map(({ violation }) => violation),
      ),
    ),
};

/** A document has one finding, which names the new failures if there are any. */
function describeViolations({ base, head }: SchemaDiff, path: string, violations: DocumentViolation[]): RawFinding[] {
  const oldDocument = base.documents.get(path);
  // A manifest that never declared a topic may be a template of a kind that the gate does not know.
  const wasReadable =
    oldDocument?.declarations.length || (!oldDocument?.error && head.documents.get(path)?.containsSchemas);
  const newViolations = violations.filter(
    ({ key }) => wasReadable && !oldDocument?.failures?.some(({ element }) => element === key),
  );
  const described = newViolations.length > 0 ? newViolations : violations;
  const elements = described.flatMap(({ key }) => key ?? []);
  const scope = elements.length > 0 ? formatTruncatedList(elements) : 'topics';
  return described.slice(0, 1).map(({ rule, error }) => ({
    ...error,
    rule,
    subject: path,
    path,
    message: `${error.message} The ${scope} of "${path}" cannot be checked.`,
    ...(newViolations.length === 0 && { severity: 'warning' }),
  }));
}
