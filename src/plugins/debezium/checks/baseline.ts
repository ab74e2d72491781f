import { posix } from 'node:path';
import { getGlobBase } from '../../../config/globs.js';
import type { Change } from '../../../engine/change/change.js';
import type { Repository } from '../../../git/repository.js';
import { requireBlobs } from '../../../git/trees.js';
import type { Baseline, History, SubjectQuery } from '../../../history/baseline.js';
import { createIncompleteHistoryFinding } from '../../../history/git/baseline.js';
import { type CommitDiff, type HistoryGap, readCommitDiffs } from '../../../history/git/commit-diffs.js';
import { getOrCreate, unique } from '../../../model/collections.js';
import { addDays } from '../../../model/dates.js';
import { isTransitive } from '../../../model/mode.js';
import type { RawFinding } from '../../../model/raw-finding.js';
import { type Capture, formatStateLabel, type TableSchema, toTableSchema } from '../capture.js';
import { listChangeSetIds } from '../liquibase/files.js';
import { readMigrationDates } from './migration-dates.js';

/** The index of the migration after which the connector started capturing. */
interface CaptureStart {
  readonly migration: number;
  readonly gap?: HistoryGap | undefined;
}

/** A captured table's earlier versions are its states between migrations. Only a dump takes them from `git`. */
export function addCdcHistories(git: Baseline, { repository, base }: Change, today: string): Baseline {
  return {
    async loadHistories(queries) {
      const isCdcQuery = ({ schema }: SubjectQuery): boolean => toTableSchema(schema)?.capture.isDump === false;
      const cdcQueries = queries.filter(isCdcQuery);
      const gitHistories = await git.loadHistories(queries.filter((query) => !isCdcQuery(query)));
      const bySubject = new Map(gitHistories.bySubject);
      const starts = new Map<Capture, Promise<CaptureStart>>();
      const datesByCapture = new Map<Capture, Promise<(string | undefined)[]>>();
      const gaps: RawFinding[] = [];
      for (const query of cdcQueries.filter(({ mode }) => mode !== 'NONE')) {
        const previous = toTableSchema(query.previous);
        let migration = Number.POSITIVE_INFINITY;
        let expiryDates: (string | undefined)[] = [];
        if (previous && base !== undefined && isTransitive(query.mode)) {
          const start = await getOrCreate(starts, previous.capture, () =>
            findCaptureStart(repository, base, previous.capture),
          );
          if (start.gap && gaps.length === 0) gaps.push(createIncompleteHistoryFinding(query, start.gap));
          migration = start.migration;
          const maxAge = Math.max(...query.historyLimits.map((limits) => limits.maxAge ?? Infinity));
          if (maxAge !== Infinity) {
            const readDates = () => readMigrationDates(repository, base, previous.capture, today);
            const dates = await getOrCreate(datesByCapture, previous.capture, readDates);
            expiryDates = dates.map((date) => date && addDays(date, maxAge));
          }
        }
        bySubject.set(query, [buildTableHistory(query, previous, migration, expiryDates)]);
      }
      return { bySubject, rawFindings: [...gitHistories.rawFindings, ...gaps] };
    },
  };
}

/** `expiryDates` has, by migration index, the date on which the state before that migration expires. */
function buildTableHistory(
  { mode }: SubjectQuery,
  previous: TableSchema | undefined,
  start: number,
  expiryDates: readonly (string | undefined)[],
): History {
  // `since` names a migration that the base does not have yet.
  if (!previous || previous.capture.since === -1) return { mode, versions: [] };
  const states = start === Number.POSITIVE_INFINITY ? [] : previous.listStates((all) => all.slice(0, -1));
  const all = [...states, previous];
  const first = all.findLastIndex(({ state }) => state.migration <= start && !state.backfill);
  const versions = all.slice(Math.max(first, 0)).flatMap((schema, index, list) => {
    const next = list[index + 1];
    if (schema.outline === next?.outline) return [];
    return { label: formatStateLabel(schema), schema, expiresOn: next && expiryDates[next.state.migration] };
  });
  return { mode, versions: versions.reverse() };
}

/** Without `since`, the connector has captured the migrations that were added after its own file. */
async function findCaptureStart(repository: Repository, base: string, capture: Capture): Promise<CaptureStart> {
  if (capture.since !== undefined) return { migration: capture.since };
  const { path } = capture.connector.settings.config.location.source;
  const directories = capture.config.migrations
    .filter((glob) => !glob.startsWith('!'))
    .map((glob) => getGlobBase(glob) || '.');
  const includedDirectories = unique([...(capture.config.includedPaths ?? [])].map((file) => posix.dirname(file)));
  const pathspecs = [`:(glob)**/${posix.basename(path)}`, ...directories, ...includedDirectories];
  const { diffs, gap } = await readCommitDiffs(repository, base, {}, pathspecs);
  const isInline = typeof capture.config.connector !== 'string';
  const added = isInline ? await findCommitAddingCdc(repository, diffs, path) : findCommitAddingFile(diffs, path);
  const changes = diffs.slice(0, added).flatMap((diff) => diff.changes);
  const later = new Set(changes.filter(({ oldBlob }) => !oldBlob).map((change) => change.path));
  const { migrations } = capture.history;
  // The oldest change of a path has its text from when the connector was added.
  const oldBlobs = new Map(changes.map((change) => [change.path, change.oldBlob]));
  const changelogPaths = unique(migrations.flatMap(({ tool, source }) => (tool === 'Liquibase' ? source.path : [])));
  const oldChangelogs = await requireBlobs(
    repository,
    changelogPaths.flatMap((changelog) => oldBlobs.get(changelog) ?? []),
  );
  const oldIds = new Map(oldChangelogs.map((source) => [source.path, listChangeSetIds(source)]));
  const lastExistingIndex = migrations.findLastIndex(({ source, tool, runsLast, body }) => {
    if (later.has(source.path) || runsLast || body.kind === 'unchecked') return false;
    // Sqitch's `rework` gives a later change the script of an earlier one.
    if (tool === 'Sqitch') return !oldBlobs.has(source.path);
    return body.kind !== 'change-set' || (oldIds.get(source.path)?.has(body.changeSet.id) ?? true);
  });
  return { migration: lastExistingIndex, gap: added === undefined ? gap : undefined };
}

/** Follows moves that keep the file name. Returns undefined if the file predates `diffs`. */
function findCommitAddingFile(diffs: readonly CommitDiff[], currentPath: string): number | undefined {
  let path = currentPath;
  for (const [index, { changes }] of diffs.entries()) {
    if (!changes.some((change) => change.path === path && !change.oldBlob)) continue;
    const moved = changes.find((change) => change.deleted && posix.basename(change.path) === posix.basename(path));
    if (!moved) return index;
    path = moved.path;
  }
  return undefined;
}

async function findCommitAddingCdc(
  repository: Repository,
  diffs: readonly CommitDiff[],
  path: string,
): Promise<number | undefined> {
  for (const [index, { changes }] of diffs.entries()) {
    const change = changes.find((pathChange) => pathChange.path === path);
    const [before] = change?.oldBlob ? await requireBlobs(repository, [change.oldBlob]) : [];
    if (change && !/^\W*cdc["']?\s*:/m.test(before?.text ?? '')) return index;
  }
  return undefined;
}
