import type { CompatibilityResult } from '../../../engine/assess/compatibility.js';
import { type History, listVersionLabels, type Version } from '../../../history/baseline.js';
import { getOrCreate, groupBy, unique } from '../../../model/collections.js';
import { stringifyJson } from '../../../text/json.js';
import { type TableSchema, toTableSchema } from '../capture.js';
import { getKeyColumns, hasSameItems, type Table } from '../database/model.js';
import type { TableState } from '../database/timeline.js';
import { getRowSchema } from '../findings/fields.js';

// Comparing each new state of a table with all earlier ones is quadratic. These functions omit the comparisons that
// cannot add a finding.

/** Up to this many new states, a finding names every version that it breaks. */
const MAX_UNMERGED_STATES = 50;

/**
 * Omits each state between two migrations that only append new columns. Every column of such a state is either as in
 * the state before the run of additions, or as in the state after it. `states` are those that the change adds.
 */
export function mergeColumnAdditions(states: readonly TableState[]): readonly TableState[] {
  if (states.length <= MAX_UNMERGED_STATES) return states;
  const isAddition = states.map((state, index) => {
    const previous = states[index - 1];
    return !state.backfill && !previous?.backfill && appendsColumns(previous?.table, state.table);
  });
  return states.filter((_, index) => !(isAddition[index] && isAddition[index + 1]));
}

function appendsColumns(oldTable: Table | undefined, newTable: Table | undefined): boolean {
  if (!oldTable || !newTable || oldTable.identityEdit !== newTable.identityEdit) return false;
  const added = newTable.columns.slice(oldTable.columns.length);
  const earlierColumns = [...newTable.droppedColumns.map(({ column }) => column), ...oldTable.columns];
  return (
    oldTable.columns.every((column, index) => column === newTable.columns[index]) &&
    hasSameItems(getKeyColumns(oldTable), getKeyColumns(newTable)) &&
    !added.some(({ name }) => earlierColumns.some((column) => column.name === name || column.oldNames.includes(name)))
  );
}

interface FieldSignature {
  readonly exact: string;
  /** Compatibility depends on whether a field has a default, and not on its value. */
  readonly structural: string;
}

const signatureCache = new WeakMap<TableSchema, Map<string, FieldSignature>>();

function getFieldSignatures(tableSchema: TableSchema): Map<string, FieldSignature> {
  return getOrCreate(signatureCache, tableSchema, () => {
    const fields = getRowSchema(tableSchema)?.fields ?? [];
    return new Map(
      fields.map(({ name, schema }) => {
        const structural = JSON.stringify({ ...schema, default: schema.default !== undefined });
        return [name, { structural, exact: structural + stringifyJson(schema.default ?? null) }];
      }),
    );
  });
}

/** Lets one comparison serve the versions with the same Avro schema. The newest version has checks of its own. */
function mergeEqualVersions(versions: readonly Version[]): Version[] {
  const groups = groupBy(versions, (version) =>
    version === versions[0] || version.expiresOn ? version : (toTableSchema(version.schema)?.outline ?? version),
  );
  return [...groups.values()].flatMap(([first, ...others]) =>
    first ? { ...first, equivalentLabels: [first, ...others].flatMap(listVersionLabels).slice(1) } : [],
  );
}

/**
 * Only the fields that differ between `oldSchema` and `newSchema` can newly break a version. So this checks the newest
 * version for each form of those fields, and the others of that form only if it breaks, for the finding to name them.
 */
export function checkNarrowed(
  histories: readonly History[],
  oldSchema: TableSchema,
  newSchema: TableSchema,
  check: (histories: readonly History[]) => CompatibilityResult,
): CompatibilityResult {
  const [oldFields, newFields] = [getFieldSignatures(oldSchema), getFieldSignatures(newSchema)];
  const changedNames = unique([...oldFields.keys(), ...newFields.keys()]).filter(
    (name) => oldFields.get(name)?.exact !== newFields.get(name)?.exact,
  );
  // If only the values of defaults change, a version with yet other values was already broken in the same way.
  const isAlreadyBroken = (fields: ReadonlyMap<string, FieldSignature>): boolean =>
    changedNames.every((name) => {
      const [field, oldField, newField] = [fields.get(name), oldFields.get(name), newFields.get(name)];
      return (
        field?.structural === oldField?.structural &&
        field?.structural === newField?.structural &&
        field?.exact !== oldField?.exact
      );
    });
  const narrowHistory = (history: History, brokenLabels: ReadonlySet<string>): History => {
    // A registry rejects pre-existing breaks too.
    if (history.registry) return history;
    if (changedNames.length === 0) return { ...history, versions: history.versions.slice(0, 1) };
    const newestByForm = new Map<string, Version>();
    const versions = history.versions.filter((version) => {
      const tableSchema = toTableSchema(version.schema);
      if (!tableSchema) return true;
      const fields = getFieldSignatures(tableSchema);
      let form = '';
      for (const name of changedNames) form += fields.get(name)?.structural ?? '-';
      const newest = getOrCreate(newestByForm, form, () => version);
      return newest === version || (brokenLabels.has(newest.label) && !isAlreadyBroken(fields));
    });
    return { ...history, versions: versions.length > MAX_UNMERGED_STATES ? mergeEqualVersions(versions) : versions };
  };
  const result = check(histories.map((history) => narrowHistory(history, new Set())));
  const brokenLabels = new Set(result.differences.flatMap(({ against }) => [...against]));
  return brokenLabels.size === 0 ? result : check(histories.map((history) => narrowHistory(history, brokenLabels)));
}
