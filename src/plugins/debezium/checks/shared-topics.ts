import { getShortName } from '../../../catalog/subjects.js';
import { type CompatibilityInput, checkCompatibility } from '../../../engine/assess/compatibility.js';
import type { MergedDifference } from '../../../engine/assess/merge-differences.js';
import type { Difference } from '../../../formats/format.js';
import { getOrCreate, groupBy } from '../../../model/collections.js';
import { type Capture, type TableSchema, toTableSchema } from '../capture.js';
import { type Column, formatQualifiedName, isNullable } from '../database/model.js';
import { formatSqlType } from '../database/type-names.js';
import { describeConsequence } from '../findings/differences.js';
import { formatFieldPath, getRowSchema, isColumnField } from '../findings/fields.js';
import { serialiseSchemas } from '../schemas/connect-schema.js';

/** A table of a topic, and its schema at the base revision if it was on that topic. */
interface TopicMember {
  readonly schema: TableSchema;
  readonly atBase: TableSchema | undefined;
}

const getSubjectKey = ({ state, role }: TableSchema): string => `${state.record.topic} ${role}`;
const getMemberKey = (schema: TableSchema): string =>
  `${getSubjectKey(schema)} ${formatQualifiedName(schema.state.table)}`;
const serialiseRow = (schema: TableSchema): string => serialiseSchemas(getRowSchema(schema)?.fields);

const memberCache = new WeakMap<Capture, Map<string, TopicMember[]>>();

/** Lists one table for each distinct row of a subject, so that equal shards cost one comparison. Old tables are first. */
function listDistinctMembers(base: Capture, schema: TableSchema): TopicMember[] {
  const buildIndex = (): Map<string, TopicMember[]> => {
    const oldSchemas = new Map(base.listSchemas().map((oldSchema) => [getMemberKey(oldSchema), oldSchema]));
    const members = schema.capture
      .listSchemas()
      .filter(({ state }) => !state.record.outbox?.invalidFields.length)
      .map((member) => ({ schema: member, atBase: oldSchemas.get(getMemberKey(member)) }))
      .sort((a, b) => Number(!a.atBase) - Number(!b.atBase));
    const bySubject = groupBy(members, (member) => getSubjectKey(member.schema));
    for (const [key, subjectMembers] of bySubject) {
      if (subjectMembers.length < 2) continue;
      const byRow = groupBy(subjectMembers, (member) => serialiseRow(member.schema));
      bySubject.set(
        key,
        [...byRow.values()].flatMap((group) => group.slice(0, 1)),
      );
    }
    return bySubject;
  };
  return getOrCreate(memberCache, schema.capture, buildIndex).get(getSubjectKey(schema)) ?? [];
}

/** Compares `schema` with the other tables that are routed to its topic, since they all register under one subject. */
export function checkSharedTopic(input: CompatibilityInput, schema: TableSchema, base: Capture): MergedDifference[] {
  const { kind, hasTopicSubject } = schema.capture.connector.converters[schema.role];
  const [history] = input.histories;
  const members = kind === 'schemaless' || !history ? [] : listDistinctMembers(base, schema);
  if (!history || members.length < 2) return [];
  const row = serialiseRow(schema);
  const position = members.findIndex((member) => serialiseRow(member.schema) === row);
  // A pair with a new table is reported once, on the later table.
  const others = members.filter(({ atBase }, index) => index < position || (index > position && atBase));
  return others.flatMap(({ schema: other, atBase }) => {
    if (position < 0 || (!hasTopicSubject && other.name !== schema.name)) return [];
    const versions = [{ label: formatQualifiedName(other.state.table), schema: other, atBase }];
    const { differences } = checkCompatibility({
      ...input,
      previous: atBase && input.previous,
      histories: [{ mode: history.mode, versions }],
      format: {
        ...input.format,
        compare: (oldSchema, newSchema, options) =>
          input.format
            .compare(oldSchema, newSchema, options)
            .filter(({ rule }) => rule.category === 'compatibility' || rule.id === 'logical-type-changed')
            .map((difference) => describeConflict(difference, other, toTableSchema(newSchema) ?? schema)),
      },
    });
    return differences;
  });
}

function describeColumn(column: Column | undefined): string {
  return column ? `${formatSqlType(column.type)}${isNullable(column) ? '' : ' NOT NULL'}` : 'missing';
}

function describeConflict(difference: Difference, other: TableSchema, schema: TableSchema): Difference {
  const field = getShortName(difference.path);
  const [column, otherColumn] = [schema, other].map((member) =>
    member.state.table.columns.find((candidate) => isColumnField(member, candidate, field)),
  );
  const { table, record } = schema.state;
  const [name, otherName] = [table, other.state.table].map(formatQualifiedName);
  const drop = table.droppedColumns.findLast((dropped) => dropped.column.name === otherColumn?.name);
  const cause =
    column || otherColumn
      ? `Column "${(column ?? otherColumn)?.name}" is ${describeColumn(column)} in ${name} and ${describeColumn(otherColumn)} in ${otherName}`
      : `The records of ${name} and ${otherName} differ at "${field}"`;
  return {
    ...difference,
    path: formatFieldPath(schema, field),
    location: (column?.lastEdit ?? drop?.edit ?? table.created).location,
    cause: `${cause}, and both tables are routed to "${record.topic}"`,
    consequence: difference.consequence ?? describeConsequence(difference.breaks.map(({ direction }) => direction)),
    remedy: `Give both tables the same columns, or route ${name} to a topic of its own.`,
    proposeFixes: undefined,
  };
}
