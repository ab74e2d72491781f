import { getSchemaPath } from '../../catalog/subjects.js';
import { resolveFormatSettings } from '../../config/format-settings.js';
import { relocateToEditedField } from '../../engine/assess/changed-references.js';
import { findNewDifferences } from '../../engine/assess/compatibility.js';
import type { Difference } from '../../formats/format.js';
import { getSubject } from '../../formats/subject.js';
import type { SourceLocation } from '../../model/source.js';
import { breaksReader, type ConsumerContext } from './context.js';
import {
  type FieldMatch,
  findFieldForDifference,
  findMissingFields,
  type MissingField,
  matchFields,
} from './fields.js';
import type { ConsumerUsage } from './usages.js';

/** A consumer fails on the new version, or misreads it. */
export interface ReaderBreak {
  readonly usage: ConsumerUsage;
  /** The difference from the reader to the new version, so its location is in the producer's file. */
  readonly difference: Difference;
  readonly field: FieldMatch | undefined;
}

/** A field that a consumer reads is no longer written, without any error. */
export interface MissingFieldImpact {
  readonly usage: ConsumerUsage;
  readonly field: MissingField;
  /** Where the producer stops writing it. */
  readonly location: SourceLocation;
}

export interface Impact {
  readonly breaks: ReaderBreak[];
  readonly missingFields: MissingFieldImpact[];
}

/** Computes the new effects of an edit on one reader. Incompatibilities that predate the change are excluded. */
export function computeConsumerImpact(
  usage: ConsumerUsage,
  { revisions, projects, options, getReaderSupport }: ConsumerContext,
): Impact {
  const { schema, previous } = usage.edit;
  const support = getReaderSupport(schema.format);
  const input = {
    format: revisions.head.files.parsers.format(schema.format),
    schema,
    previous,
    settings: resolveFormatSettings(revisions.config.config, getSchemaPath(schema), options),
    all: false,
  };
  const { derivation } = getSubject(schema);
  const relocateDifference = (difference: Difference): Difference =>
    derivation?.translateDifference(difference, previous) ??
    relocateToEditedField({ difference, subject: schema }, revisions, projects).difference;
  const locateMissingField = ({ oldField, parent }: MissingField): SourceLocation =>
    derivation?.locateFieldEdit(oldField.name, previous) ?? parent.location;
  const records = support.listRootRecords(usage.schema);
  const matches = matchFields(records, support.listRootRecords(schema));
  const breaks = findNewDifferences(input, usage.schema, 'forward')
    .filter((difference) => breaksReader(support, difference))
    .map((difference) => ({
      usage,
      difference: relocateDifference(difference),
      field: findFieldForDifference(difference, matches),
    }));
  const failing = new Set(breaks.map(({ field }) => field?.read));
  const removedFields =
    previous?.format === schema.format && matches.some(({ written }) => !written)
      ? findMissingFields(matchFields(records, support.listRootRecords(previous)), matches)
      : [];
  return {
    breaks,
    missingFields: removedFields
      .filter(({ read }) => !failing.has(read))
      .map((field) => ({ usage, field, location: locateMissingField(field) })),
  };
}
