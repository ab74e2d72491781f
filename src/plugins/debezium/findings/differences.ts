import { fieldRenamed, renameDropsData } from '../../../formats/avro/rules.js';
import type { Difference } from '../../../formats/format.js';
import { fieldAddedWithoutDefault, fieldRemovedWithoutDefault, logicalTypeChanged } from '../../../formats/rules.js';
import { DIRECTIONS, type Direction } from '../../../model/mode.js';
import type { SourceLocation } from '../../../model/source.js';
import type { Capture, TableSchema } from '../capture.js';
import { toAvroFullName } from '../connector/converters.js';
import { findColumn, formatQualifiedName, type Table } from '../database/model.js';
import { type ConnectSchema, findFieldSchema } from '../schemas/connect-schema.js';
import { createSharedEdit, explainField, findRenameSource } from './column-changes.js';
import { findFieldName, formatFieldPath, getRowSchema } from './fields.js';

const createBidirectionalBreaks = (breakId: string): Difference['breaks'] =>
  DIRECTIONS.map((direction) => ({ direction, breakId }));

/** Finds differences visible in SQL but not in the Avro schemas: a renamed column or a changed time unit. */
export function findExplicitDifferences(oldTableSchema: TableSchema, newTableSchema: TableSchema): Difference[] {
  const [oldRow, row] = [getRowSchema(oldTableSchema), getRowSchema(newTableSchema)];
  const { table } = newTableSchema.state;
  return table.columns.flatMap((column): Difference[] => {
    const source = findRenameSource(column, oldTableSchema.state.table);
    const field = findFieldName(newTableSchema, column.name);
    const oldFieldName = findFieldName(oldTableSchema, (source ?? column).name);
    if (field === undefined || oldFieldName === undefined) return [];
    const [oldField, newField] = [findFieldSchema(oldRow, oldFieldName), findFieldSchema(row, field)];
    const createBase = () =>
      ({
        path: formatFieldPath(newTableSchema, field),
        location: column.lastEdit.location,
        secondary: true,
        remedy: '',
      }) as const;
    if (oldField && source && oldFieldName !== field) {
      const consequence = `consumers that read "${source.name}" silently get no value, and earlier records have none for "${column.name}"`;
      return [
        {
          ...createBase(),
          rule: renameDropsData,
          severity: 'error',
          key: source.name,
          cause: '',
          consequence,
          breaks: createBidirectionalBreaks(source.name),
        },
      ];
    }
    const [from, to] = [oldField, newField].map((schema) => getTimeUnit(schema?.items ?? schema));
    if (!from || !to || from === to) return [];
    const consequence = `the same number now means ${to} where it meant ${from}, and consumers silently read wrong times`;
    return [
      {
        ...createBase(),
        rule: logicalTypeChanged,
        key: to,
        cause: `Field "${field}" changes its unit`,
        consequence,
        breaks: createBidirectionalBreaks(`${field} ${from}`),
      },
    ];
  });
}

/** The fingerprint of an explicit difference has Connect's names, also where Avro does not allow them. */
export function toConnectPath(avroPath: string, schema: TableSchema): string {
  const row = getRowSchema(schema);
  const field = row?.fields?.find(({ name }) => formatFieldPath(schema, name) === avroPath);
  return field ? `${row?.name}.${field.name}` : avroPath;
}

/** Avro reports a renamed column as one removed and one added field. `renames` are the explicit renames. */
export function mergeRenames(found: readonly Difference[], renames: readonly Difference[]): Difference[] {
  return renames.reduce(
    (differences, { path, key }) => {
      const oldPath = `${path.slice(0, path.lastIndexOf('.'))}.${key}`;
      const isAddOrRemove = (difference: Difference): boolean =>
        (difference.rule === fieldAddedWithoutDefault && difference.path === path) ||
        (difference.rule === fieldRemovedWithoutDefault && difference.path === oldPath);
      const addAndRemove = differences.filter(isAddOrRemove);
      const joined = addAndRemove.slice(0, 1).map((difference) => ({
        ...difference,
        rule: fieldRenamed,
        path,
        breaks: addAndRemove.flatMap(({ breaks }) => breaks),
      }));
      return [...differences.filter((difference) => !isAddOrRemove(difference)), ...joined];
    },
    [...found],
  );
}

function getTimeUnit(schema: ConnectSchema | undefined): string | undefined {
  const [, prefix, kind] = /\.(Micro|Nano)?(Date|Time|Timestamp|Duration)$/.exec(schema?.name ?? '') ?? [];
  const unit = kind === 'Date' ? 'days' : `${prefix?.toLowerCase() ?? 'milli'}seconds`;
  return kind && (kind === 'Time' ? `${unit} since midnight` : kind === 'Duration' ? unit : `${unit} since 1970`);
}

/** The first property that differs between two revisions of a connector, and can change a schema or a topic. */
export function findChangedProperty(
  oldCapture: Capture | undefined,
  newCapture: Capture,
): { name: string; location: SourceLocation } | undefined {
  const { settings } = newCapture.connector;
  const [oldProperties, newProperties] = [oldCapture?.connector.settings.config.properties, settings.config.properties];
  const relevantPattern =
    /\.mode$|\.scrub\.|^(topic|column|table|schema|transforms|predicates|message|include|publish|money|datatype|after)\b|server\.name/;
  const names = oldProperties ? [...newProperties.keys(), ...oldProperties.keys()] : [];
  const name = names.find(
    (propertyName) =>
      relevantPattern.test(propertyName) &&
      oldProperties?.get(propertyName)?.value !== newProperties.get(propertyName)?.value,
  );
  return name === undefined ? undefined : { name, location: settings.getLocation(name) };
}

export function describeConsequence(directions: readonly Direction[]): string {
  const [backward, forward] = DIRECTIONS.map((direction) => directions.includes(direction));
  const consumers =
    backward && forward
      ? "consumers on the old and the new schema cannot read each other's records"
      : backward
        ? 'consumers on the new schema cannot read earlier records'
        : 'consumers on an earlier schema cannot read the new records';
  const level = backward && forward ? 'compatibility' : backward ? 'BACKWARD' : 'FORWARD';
  return `${consumers}, and a registry that checks ${level} refuses the schema, which stops the connector`;
}

/** The SQL drops one column and adds another, which the Avro comparison infers to be a rename. */
function describeInferredRename(
  { cause }: Difference,
  table: Table,
): Pick<Difference, 'cause' | 'remedy' | 'proposeFixes'> {
  return {
    cause: `${cause}, since ${formatQualifiedName(table)} drops one column and adds the other`,
    remedy:
      'If both contain the same data, keep the old column and write to both until no consumer reads it. If they are unrelated, nothing needs to change.',
    proposeFixes: undefined,
  };
}

/** Relocates an Avro difference to the SQL line or connector property that causes it. */
export function rewriteDifferenceForSql(
  difference: Difference,
  oldTables: readonly (Table | undefined)[],
  previous: TableSchema | undefined,
  newTableSchema: TableSchema,
): Difference {
  const { table } = newTableSchema.state;
  const converter = newTableSchema.capture.connector.converters[newTableSchema.role];
  const prefix = `${toAvroFullName(converter, getRowSchema(newTableSchema)?.name ?? '')}.`;
  const field = difference.path.startsWith(prefix) ? difference.path.slice(prefix.length) : undefined;
  const property = findChangedProperty(previous?.capture, newTableSchema.capture);
  const change =
    field === undefined
      ? undefined
      : (oldTables.some(Boolean) ? oldTables.filter(Boolean) : [undefined])
          .map((table) => explainField(field, table, newTableSchema))
          .find(Boolean);
  const consequence =
    difference.consequence ?? describeConsequence(difference.breaks.map(({ direction }) => direction));
  if (change) {
    const { column, location, cause, remedy, proposeFixes } = change;
    const edit = createSharedEdit(
      table,
      location === table.keyEdit.location && location !== findColumn(table, column)?.edits.name?.location
        ? undefined
        : column,
    );
    const description = difference.isHeuristic
      ? describeInferredRename(difference, table)
      : { cause, remedy, proposeFixes };
    return { ...difference, location, edit, consequence, ...description };
  }
  const moved = table.oldNames.length > 0 && !property ? table.identityEdit : undefined;
  const column = table.columns.find(({ name }) => name === field);
  return {
    ...difference,
    consequence,
    proposeFixes: undefined,
    location: property?.location ?? (moved ?? column?.lastEdit ?? table.created).location,
    edit: property && { path: property.name, acrossFiles: true },
    cause: `${difference.cause} in the schema of ${formatQualifiedName(table)}${property ? ` because ${property.name} changes` : ''}`,
    remedy: property
      ? `Keep ${property.name} as it was. To change it, run a second connector with another topic.prefix, and move the consumers there.`
      : 'Keep the table as it was, or capture the new form into a topic of its own.',
  };
}
