import { groupBy, lazy, unique } from '../../model/collections.js';
import { formatTruncatedList } from '../../text/phrases.js';
import { createClientBreaks, getApiName } from '../apis.js';
import type { CompareOptions, Difference, Schema } from '../format.js';
import type { JsonSchema } from '../json-schema/link.js';
import { changeUndecidable } from '../json-schema/rules.js';
import { ComponentComparison, type RelatedSchemas } from './compare-components.js';
import { OperationComparison, REMOTE_CONSEQUENCE, type SchemaPair } from './compare-operations.js';
import type { OpenApi, Operation } from './operations.js';
import { operationRemoved } from './rules.js';
import { compareBasePaths, findOperation } from './servers.js';
import { isOperationUnchanged } from './unchanged-operations.js';

/** A difference, and the operation in which it was seen. */
interface Occurrence {
  readonly difference: Difference;
  readonly operation: string;
}

/** Finds the changes that break a client of the old API. */
export function compareApis(oldOpenApi: OpenApi, newOpenApi: OpenApi, options: CompareOptions): Difference[] {
  if (oldOpenApi.getDigest() === newOpenApi.getDigest()) return [];
  const later = (options.intermediateVersions ?? []).filter(
    (version): version is OpenApi => version.format === 'openapi',
  );
  const components = new ComponentComparison(newOpenApi, options);
  const { base, head } = options.edit ?? {};
  if (head && oldOpenApi !== base) releaseOtherVersion(head, oldOpenApi);
  const isEditedNewer = newOpenApi === base;
  const editedApi = (oldOpenApi === base ? undefined : isEditedNewer ? head : base) as OpenApi | undefined;
  const versions = [...oldOpenApi.operations].map(([key, oldOperation]) => {
    const findIn = (api: OpenApi | undefined): Operation | undefined => api && findOperation(api, key, oldOperation);
    const lastApi = later.findLast(findIn);
    const [newOperation, last, edited] = [findIn(newOpenApi), findIn(lastApi), findIn(editedApi)];
    const isUnchangedFrom = (api: OpenApi | undefined, operation: Operation | undefined): boolean =>
      Boolean(api && operation && newOperation && isOperationUnchanged(api, operation, newOpenApi, newOperation));
    const isCompared = !isUnchangedFrom(editedApi, edited) && !isUnchangedFrom(oldOpenApi, oldOperation);
    return { oldOperation, newOperation, lastApi, last, edited, isCompared };
  });
  const usedOperations = versions
    .filter(({ newOperation, isCompared }) => newOperation && isCompared)
    .flatMap(({ oldOperation, newOperation, lastApi, last, edited }) => [
      { api: oldOpenApi, operation: oldOperation },
      { api: newOpenApi, operation: newOperation },
      { api: lastApi, operation: last },
      { api: editedApi, operation: edited },
    ]);
  for (const [api, used] of groupBy(usedOperations, ({ api }) => api))
    api?.schemas.prepare(used.flatMap(({ operation }) => operation ?? []));
  const comparisons = versions.map(({ oldOperation, newOperation, last, edited, isCompared }): (() => Occurrence[]) => {
    if (!newOperation)
      return () =>
        describeRemoval(oldOperation, last ?? oldOperation, newOpenApi, options.today).map((difference) => ({
          difference,
          operation: oldOperation.label,
        }));
    const { differences = [], pairs = [] } = isCompared ? new OperationComparison(oldOperation, newOperation) : {};
    const changed = pairs.filter((pair) => pair.oldSchema.getDigest() !== pair.newSchema.getDigest());
    const findRelated = createRelatedSchemaFinder(newOperation, last, edited, isEditedNewer);
    const pairComparisons = changed.map((pair) => components.addPair(pair, findRelated(pair)));
    return () =>
      [
        ...compareBasePaths(oldOperation, newOperation),
        ...differences,
        ...pairComparisons.flatMap((comparePair) => comparePair()),
      ].map((difference) => ({ difference, operation: newOperation.label }));
  });
  const occurrences = comparisons.flatMap((compareOperation) => compareOperation());
  const getEditKey = ({ difference: { rule, location, path, key } }: Occurrence): string =>
    [rule.id, location.source.path, path, key].join('\0');
  return [...groupBy(occurrences, getEditKey).values()].flatMap(mergeOccurrences);
}

/** The last version of a removed operation has its sunset date, and its schemas if the head adds it again. */
export function needsIntermediateVersion(
  version: OpenApi,
  successor: OpenApi,
  { base, head }: { base?: Schema | undefined; head: Schema },
): boolean {
  return [...version.operations].some(([key, operation]) => {
    const isIn = (api: Schema | undefined): boolean =>
      api?.format === 'openapi' && findOperation(api as OpenApi, key, operation) !== undefined;
    return !successor.operations.has(key) && !isIn(base) && (operation.sunset !== undefined || isIn(head));
  });
}

const lastCompared = new WeakMap<Schema, OpenApi>();

/** Of the older versions that `head` is compared with, only one at a time has its schemas in memory. */
function releaseOtherVersion(head: Schema, version: OpenApi): void {
  if (lastCompared.get(head) !== version) lastCompared.get(head)?.schemas.release();
  lastCompared.set(head, version);
}

/** `edited` is the operation in the other version of `CompareOptions.edit`, and `isEditedNewer` says that is the head. */
function createRelatedSchemaFinder(
  newOperation: Operation,
  last: Operation | undefined,
  edited: Operation | undefined,
  isEditedNewer: boolean,
): (pair: SchemaPair) => RelatedSchemas {
  const getPreviousPairs = lazy(() => (last ? new OperationComparison(last, newOperation).pairs : []));
  const getLaterPairs = lazy(() => (edited ? new OperationComparison(newOperation, edited).pairs : []));
  return ({ newSchema: { node }, textEncoding }) => {
    const previousPairs = getPreviousPairs().filter(({ newSchema }) => newSchema.node === node);
    const previous = previousPairs[0]?.oldSchema;
    const laterSchemas = (): JsonSchema[] =>
      getLaterPairs().flatMap(({ oldSchema, newSchema }) => (oldSchema.node === node ? newSchema : []));
    const candidates = isEditedNewer ? laterSchemas() : previousPairs.map(({ oldSchema }) => oldSchema);
    // A parameter's style is a part of its meaning, and a schema that has several counterparts may have replaced one.
    const isUnambiguous = !textEncoding && unique(candidates.map((schema) => schema.getDigest())).length === 1;
    return {
      previous,
      edited: edited && last === (isEditedNewer ? newOperation : edited) && isUnambiguous ? candidates[0] : undefined,
    };
  };
}

/** `last` is the newest version of the operation, which is the one that says whether it was deprecated. */
function describeRemoval(
  oldOperation: Operation,
  { sunset }: Operation,
  newOpenApi: OpenApi,
  today: string | undefined,
): Difference[] {
  if (sunset !== undefined && today !== undefined && sunset < today) return [];
  const path = `${getApiName(newOpenApi.location.source.path)}.${oldOperation.label}`;
  const breaks = createClientBreaks(oldOperation.label);
  const [unreadable] = oldOperation.containerKeys.flatMap((key) => newOpenApi.unreadablePaths.get(key) ?? []);
  if (unreadable) {
    const { url, cursor } = unreadable;
    const cause = `"${oldOperation.label}" is replaced by a reference to "${url}"`;
    const difference = { rule: changeUndecidable, path, key: url, location: cursor.location, cause, breaks };
    // Any other unreadable element is a validity error.
    return url === undefined
      ? []
      : [{ ...difference, consequence: REMOTE_CONSEQUENCE, remedy: changeUndecidable.remedy }];
  }
  const sibling = [...newOpenApi.operations.values()].find(({ pathKey }) => pathKey === oldOperation.pathKey);
  const { location } = sibling?.pathItem ?? newOpenApi.root.get(oldOperation.isCallback ? 'webhooks' : 'paths');
  return [
    {
      rule: operationRemoved,
      path,
      location,
      cause: `"${oldOperation.label}" is removed${sunset === undefined ? '' : `, and its sunset date, ${sunset}, has not passed`}`,
      consequence: oldOperation.isCallback
        ? 'earlier clients wait for it in vain'
        : 'earlier clients that call it fail',
      remedy: sunset === undefined ? operationRemoved.remedy : `Keep the operation until ${sunset} has passed.`,
      breaks,
    },
  ];
}

/** Merges the occurrences of one edit into one difference that names the affected operations. */
function mergeOccurrences(occurrences: readonly Occurrence[]): Difference[] {
  const operations = unique(occurrences.map(({ operation }) => operation));
  const breaks = unique(occurrences.map(({ difference }) => difference)).flatMap((difference) => difference.breaks);
  // An edit that is an error in one operation is an error, whatever it is in the others.
  const errors = occurrences.filter(({ difference }) => (difference.severity ?? difference.rule.severity) === 'error');
  const reported = errors.length > 0 ? errors : occurrences;
  const consequence = unique(reported.map(({ difference }) => difference.consequence)).join(', and ');
  return reported.slice(0, 1).map(({ difference }) => {
    const isNamed = operations.every((operation) => difference.cause.includes(operation));
    return {
      ...difference,
      cause: isNamed ? difference.cause : `${difference.cause} (in ${formatTruncatedList(operations)})`,
      consequence,
      breaks,
    };
  });
}
