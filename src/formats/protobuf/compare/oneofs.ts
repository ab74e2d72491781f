import { getOrCreate, groupBy, unique } from '../../../model/collections.js';
import { DIRECTIONS, type Direction } from '../../../model/mode.js';
import { formatTruncatedList } from '../../../text/phrases.js';
import { type Field, getMemberLocation, type Message } from '../link/model.js';
import { oneofConflict, oneofMembershipChanged } from '../rules.js';
import {
  createBreaks,
  describeAffectedReaders,
  type ExampleRecord,
  getMemberId,
  type TypeDifference,
} from './difference.js';
import { createExample } from './examples.js';
import { getRoles, type Pair } from './pair.js';
import { createFieldSample, type Entry } from './records.js';

type Fields = readonly Pair<Field>[];

/** Fields that share a oneof for the reader and that the writer can set together, by direction. */
type Conflicts = Map<Direction, Fields>;

const hasMoved = ({ oldVersion, newVersion }: Pair<Field>): boolean => oldVersion.oneof !== newVersion.oneof;
const formatFieldNames = (fields: Fields): string =>
  formatTruncatedList(
    fields.map(({ newVersion }) => `"${newVersion.name}"`),
    8,
  );

/** Compares the fields that both versions have. */
export function compareOneofs(retained: Fields, types: Pair<Message>): TypeDifference[] {
  const byFirstMoved = new Map<Pair<Field>, Conflicts>();
  for (const direction of DIRECTIONS) {
    for (const fields of findOneofConflicts(direction, retained)) {
      const moved = fields.find(hasMoved);
      if (moved) getOrCreate(byFirstMoved, moved, () => new Map()).set(direction, fields);
    }
  }
  const inConflict = new Set([...byFirstMoved.values()].flatMap((conflicts) => [...conflicts.values()].flat()));
  const safeMoves = retained.filter((field) => hasMoved(field) && !inConflict.has(field));
  return [
    ...[...byFirstMoved].map(([moved, conflicts]) => reportConflict(moved, conflicts, types)),
    ...[
      ...groupBy(safeMoves, ({ oldVersion, newVersion }) => `${oldVersion.oneof}>${newVersion.oneof}`).values(),
    ].flatMap(reportSafeMove),
  ];
}

/** One field from each set that the writer can set independently. */
function selectIndependentFields(direction: Direction, fields: Fields): Field[] {
  const writerFields = fields.map((field) => getRoles(direction, field).writer);
  return [...groupBy(writerFields, (field) => field.oneof ?? field).values()].flatMap((group) => group.slice(0, 1));
}

export function findOneofConflicts(direction: Direction, retained: Fields): Fields[] {
  return [...groupBy(retained, (field) => getRoles(direction, field).reader.oneof)]
    .filter(([oneof, fields]) => oneof !== undefined && selectIndependentFields(direction, fields).length > 1)
    .map(([, fields]) => fields);
}

function reportConflict(moved: Pair<Field>, conflicts: Conflicts, types: Pair<Message>): TypeDifference {
  const [joined, separated] = [conflicts.get('backward'), conflicts.get('forward')];
  const causes = [
    joined && `${formatFieldNames(joined)} now share oneof "${moved.newVersion.oneof}"`,
    separated && `${formatFieldNames(separated)} no longer share oneof "${moved.oldVersion.oneof}"`,
  ];
  return {
    rule: oneofConflict,
    path: moved.newVersion.path,
    key: moved.newVersion.oneof,
    location: getMemberLocation(moved.newVersion),
    cause: `Fields ${causes.filter(Boolean).join(', and ')}`,
    consequence: `${describeAffectedReaders([...conflicts.keys()])} keep only one value of a record that sets several`,
    remedy: 'Leave these fields where they were, and add new fields for the new arrangement.',
    breaks: [...conflicts].flatMap(([direction, fields]) =>
      fields.flatMap(({ oldVersion }) => createBreaks(getMemberId(oldVersion), 'oneof', [direction])),
    ),
    numbers: unique([...conflicts.values()].flat().map(({ oldVersion }) => oldVersion.number)),
    createExampleRecord: (direction) =>
      createConflictExample(
        getRoles(direction, types).writer,
        selectIndependentFields(direction, conflicts.get(direction) ?? []),
      ),
  };
}

function createConflictExample(type: Message, fields: Field[]): ExampleRecord | undefined {
  const [first, last] = fields.slice(0, 2).sort((a, b) => a.number - b.number);
  if (!first || !last) return undefined;
  const entries = [first, last].map((field): Entry => [field, createFieldSample(field)]);
  return createExample(type, entries, `written with ${first.name} and ${last.name}, read with ${last.name} alone`);
}

/** Fields that moved between the same two oneofs are reported as one edit. */
function reportSafeMove(fields: Fields): TypeDifference[] {
  const [first] = fields;
  if (!first) return [];
  const describeOneof = ({ oneof }: Field): string => (oneof === undefined ? 'outside any oneof' : `oneof "${oneof}"`);
  const subject =
    fields.length === 1 ? `Field ${formatFieldNames(fields)} moves` : `Fields ${formatFieldNames(fields)} move`;
  return [
    {
      rule: oneofMembershipChanged,
      path: first.newVersion.path,
      key: first.newVersion.oneof,
      location: getMemberLocation(first.newVersion),
      cause: `${subject} from ${describeOneof(first.oldVersion)} to ${describeOneof(first.newVersion)}`,
      consequence: 'generated code changes, although the bytes do not',
      remedy: 'Release the code that uses it together with this change.',
      breaks: fields.flatMap(({ oldVersion }) => createBreaks(getMemberId(oldVersion), 'oneof-name')),
      numbers: fields.map(({ oldVersion }) => oldVersion.number),
    },
  ];
}
