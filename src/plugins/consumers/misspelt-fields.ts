import type { Schema } from '../../formats/format.js';
import type { RawFinding } from '../../model/raw-finding.js';
import { isTypoOf } from '../../text/phrases.js';
import type { ConsumerContext } from './context.js';
import { matchFields } from './fields.js';
import type { Reader } from './readers.js';
import { readerFieldUnknown } from './rules.js';

/**
 * A reader may add a field before its producer does, so only a new field whose name is similar to an unread field is
 * reported.
 */
export function findMisspeltFields(
  { consumer, schema }: Reader,
  previous: Schema | undefined,
  { subjects, getReaderSupport, revisions }: ConsumerContext,
): RawFinding[] {
  const { listRootRecords, missingFieldOutcome } = getReaderSupport(schema.format);
  return subjects.head.findForReader(schema).flatMap((id) => {
    const subject = subjects.head.getSchema(id);
    if (!subject) return [];
    const writers = listRootRecords(subject);
    const matches = matchFields(listRootRecords(schema), writers);
    const baseMatches = previous && !revisions.all ? matchFields(listRootRecords(previous), writers) : [];
    const oldFieldPaths = new Set(
      baseMatches.filter(({ written }) => !written).map(({ fieldPath }) => fieldPath.join('.')),
    );
    const fieldsRead = new Set(matches.map(({ written }) => written));
    return matches.flatMap(({ read, written, parent, fieldPath }): RawFinding[] => {
      if (written || oldFieldPaths.has(fieldPath.join('.'))) return [];
      const intendedField = parent.fields.find((field) => !fieldsRead.has(field) && isTypoOf(read.name, field.name));
      if (!intendedField) return [];
      return [
        {
          rule: readerFieldUnknown,
          subject: subject.name,
          path: read.path,
          key: consumer.name,
          location: read.location,
          message: `Field "${read.name}" matches no field of "${subject.name}", so consumer "${consumer.name}" silently ${missingFieldOutcome} for it. Did you mean "${intendedField.name}"?`,
          remedy: readerFieldUnknown.remedy,
        },
      ];
    });
  });
}
