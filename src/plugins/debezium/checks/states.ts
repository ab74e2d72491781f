import { getSchemaPath } from '../../../catalog/subjects.js';
import {
  type CompatibilityInput,
  type CompatibilityResult,
  checkCompatibility,
} from '../../../engine/assess/compatibility.js';
import { getEditKey, type MergedDifference } from '../../../engine/assess/merge-differences.js';
import type { RevisionPair } from '../../../engine/change/revisions.js';
import { renameDropsData } from '../../../formats/avro/rules.js';
import type { Difference, Format } from '../../../formats/format.js';
import type { History } from '../../../history/baseline.js';
import { isTransitive } from '../../../model/mode.js';
import { type Capture, findCapture, formatStateLabel, type TableSchema, toTableSchema } from '../capture.js';
import {
  findExplicitDifferences,
  mergeRenames,
  rewriteDifferenceForSql,
  toConnectPath,
} from '../findings/differences.js';
import { toColumnPath } from '../findings/fields.js';
import { toSchemalessDifferences } from '../findings/schemaless.js';
import { hasSameText } from '../migrations/migration.js';
import { backfillBreaksConnector } from '../rules.js';
import { checkSharedTopic } from './shared-topics.js';
import { checkNarrowed, mergeColumnAdditions } from './state-selection.js';

const RAISE_SINCE = 'raise `since` under `cdc` to a later migration, in a pull request of its own';

/** Finds the capture for the same `cdc` entry at the base revision. */
export function findBaseCapture({ base }: RevisionPair, capture: Capture): Capture | undefined {
  return findCapture(base, capture.config);
}

/**
 * One change can add several migrations, and the connector registers the state after each. So every new state is
 * checked against the preceding versions, as if it were a separate change.
 */
export function checkTableStates(
  subjectInput: CompatibilityInput,
  schema: TableSchema,
  revisions: RevisionPair,
): CompatibilityResult {
  // The registry has no version of what a producer does not register under this subject.
  const isRegistered = schema.subject.registration !== 'never';
  const input = {
    ...subjectInput,
    histories: subjectInput.histories.filter(({ registry }) => isRegistered || !registry),
  };
  const states = listNewStates(schema, revisions);
  const finalStates = states.filter(({ state }) => !state.backfill);
  const results = checkSeries(input, finalStates);
  const differences = mergeResults(results);
  const reportedPaths = new Set(differences.map(({ difference }) => difference.path));
  const backfill = !isSchemaless(schema) && states.some(({ state }) => state.backfill);
  const backfillDifferences = backfill ? mergeResults(checkSeries(input, states)) : [];
  const backfillBreaks = backfillDifferences
    .filter(({ difference }) => difference.rule.category === 'compatibility' && !reportedPaths.has(difference.path))
    .map((mergedDifference) => ({ ...mergedDifference, difference: toBackfillBreak(mergedDifference.difference) }));
  const baseCapture = findBaseCapture(revisions, schema.capture);
  const conflicts = (baseCapture ? checkSharedTopic(input, schema, baseCapture) : []).filter(
    ({ difference }) => !reportedPaths.has(difference.path),
  );
  const isEditable = (path: string): boolean => revisions.changed.has(path) && path !== getSchemaPath(schema);
  const rollouts = new Set(results.flatMap(({ rollout }) => (rollout === 'any' ? [] : (rollout ?? []))));
  return {
    differences: [...differences, ...backfillBreaks, ...conflicts].map((mergedDifference) => ({
      historyLimitRemedy: mergedDifference.origin === 'git' && !schema.capture.isDump ? RAISE_SINCE : undefined,
      ...mergedDifference,
      subject: schema,
      difference: {
        ...mergedDifference.difference,
        path: toColumnPath(schema, mergedDifference.difference.path),
        proposeFixes: () =>
          mergedDifference.difference.proposeFixes?.().filter(({ source }) => isEditable(source.path)) ?? [],
      },
    })),
    versionsChecked: results.at(-1)?.versionsChecked ?? 0,
    rollout: rollouts.size > 1 ? 'none' : ([...rollouts][0] ?? results.at(-1)?.rollout),
  };
}

function isSchemaless({ capture, role }: TableSchema): boolean {
  return capture.connector.converters[role].kind === 'schemaless';
}

function toBackfillBreak(difference: Difference): Difference {
  return {
    ...difference,
    rule: backfillBreaksConnector,
    cause: `${difference.cause}, in a migration that commits rows along the way`,
    remedy: backfillBreaksConnector.remedy,
  };
}

/**
 * Lists the states after each added migration. If the change rewrites earlier migrations, only the final state is
 * known.
 */
function listNewStates(schema: TableSchema, revisions: RevisionPair): TableSchema[] {
  const { capture } = schema;
  const { migrations } = capture.history;
  const baseMigrations = findBaseCapture(revisions, capture)?.history.migrations.filter(({ runsLast }) => !runsLast);
  const isAppended = baseMigrations?.every((migration, index) => hasSameText(migration, migrations[index]));
  if (!baseMigrations || !isAppended || capture.isDump) return [schema];
  const first = Math.max(baseMigrations.length, capture.since ?? 0);
  const earlier = schema.listStates((states) =>
    mergeColumnAdditions(states.filter(({ migration }) => migration >= first)).slice(0, -1),
  );
  return [...earlier, schema];
}

function checkSeries(input: CompatibilityInput, states: readonly TableSchema[]): CompatibilityResult[] {
  let { histories, previous } = input;
  return states.map((schema, index) => {
    const oldSchema = toTableSchema(previous);
    const format = createSqlAwareFormat(input.format, oldSchema, schema);
    const checkAgainst = (selected: readonly History[]): CompatibilityResult =>
      checkCompatibility({ ...input, histories: selected, previous, schema, format });
    // The first state also has the connector's changes, and the last one gives the count of versions.
    const isIntermediate = oldSchema && !input.all && index > 0 && index < states.length - 1;
    const result = isIntermediate ? checkNarrowed(histories, oldSchema, schema, checkAgainst) : checkAgainst(histories);
    histories = histories.map((history) => prependVersion(history, schema));
    previous = schema;
    return result;
  });
}

function prependVersion(history: History, schema: TableSchema): History {
  const { mode, registry, versions } = history;
  if (mode === 'NONE' && (registry?.enforced ?? 'NONE') === 'NONE') return history;
  const keepsAll = isTransitive(mode) || isTransitive(registry?.enforced ?? 'NONE');
  return {
    ...history,
    reference: undefined,
    versions: [{ label: formatStateLabel(schema), schema }, ...(keepsAll ? versions : [])],
  };
}

function createSqlAwareFormat(format: Format, oldTable: TableSchema | undefined, newTable: TableSchema): Format {
  return {
    ...format,
    compare(oldSchema, newSchema, options) {
      const found = format.compare(oldSchema, newSchema, options);
      const applyEncoding = (differences: Difference[]): Difference[] => {
        const [from, to] = [oldSchema, newSchema].map(toTableSchema);
        return from && to && isSchemaless(newTable) ? toSchemalessDifferences(differences, from, to) : differences;
      };
      if (newSchema !== newTable) return applyEncoding(found);
      const explicitDifferences = oldTable ? findExplicitDifferences(oldTable, newTable) : [];
      const renames = explicitDifferences.filter(({ rule }) => rule === renameDropsData);
      const others = applyEncoding(mergeRenames(found, renames)).filter(
        ({ rule, path }) =>
          !explicitDifferences.some((difference) => difference.rule === rule && difference.path === path),
      );
      const isNewest = !options.intermediateVersions?.length;
      return [...others, ...(isNewest ? explicitDifferences : [])].map((difference) => {
        // Prefer the immediately preceding state to explain a difference, and fall back to the compared older state.
        const tables = [oldTable, toTableSchema(oldSchema)].map((tableSchema) => tableSchema?.state.table);
        const rewritten = rewriteDifferenceForSql(difference, tables, oldTable, newTable);
        const isSoleReport =
          explicitDifferences.includes(difference) &&
          !others.some(({ path, rule }) => path === difference.path && rule.category === 'compatibility');
        return isSoleReport ? { ...rewritten, path: toConnectPath(difference.path, newTable) } : rewritten;
      });
    },
  };
}

/** A break that occurs in several states is one finding. */
function mergeResults(results: readonly CompatibilityResult[]): MergedDifference[] {
  const all = results.flatMap(({ differences }) => differences).reverse();
  return [
    ...new Map(all.map((mergedDifference) => [getEditKey(mergedDifference.difference), mergedDifference])).values(),
  ];
}
