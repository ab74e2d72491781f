import { lazy } from '../../../model/collections.js';
import type { Direction } from '../../../model/mode.js';
import type { CompareOptions, Difference } from '../../format.js';
import type { BufCompareOptions } from '../buf-rules.js';
import { type Extension, getMemberLocation, type NamedType } from '../link/model.js';
import { numberChanged } from '../rules.js';
import { getOldRoot, type ProtoSchema, type SchemaSnapshot } from '../schema.js';
import { applyBufRules } from './buf-differences.js';
import {
  breaksDirection,
  createBreaks,
  type ExampleRecord,
  type FieldTypes,
  getMemberId,
  type TypeComparison,
  type TypeDifference,
  type TypeVisibility,
} from './difference.js';
import { type DifferingPair, findDifferenceContainer } from './differing-pairs.js';
import { createRenumberedFieldExample, wrapInField } from './examples.js';
import { createHistoryFinder, type HistoryFinder } from './intermediate-versions.js';
import { compareField } from './messages.js';
import { comparePackages, detectTypeRename } from './naming.js';
import { getRoles, type Pair, type Versions } from './pair.js';
import { addNamingRejections, addRegistryRejections } from './registry-rejections.js';
import { compareServices } from './services.js';
import { compareTypes } from './shared-comparisons.js';
import { createTypeVisibility, createWireComparer, walkTypePairs, wrapExampleFromRoot } from './walk.js';

export function compareSchemas(
  oldProtoSchema: ProtoSchema,
  newProtoSchema: ProtoSchema,
  options: CompareOptions,
): Difference[] {
  const oldRoot = getOldRoot(oldProtoSchema);
  if (oldRoot.kind === 'service' && newProtoSchema.root.kind === 'service')
    return compareServices({ oldVersion: oldRoot, newVersion: newProtoSchema.root }, options);
  const distinct = new Map<string, TypeDifference>();
  for (const difference of computeDifferences(oldProtoSchema, oldRoot, newProtoSchema, options)) {
    const identity = [difference.rule.id, difference.location.source.path, difference.path, difference.key].join('\n');
    const first = distinct.get(identity);
    distinct.set(identity, first ? { ...first, breaks: mergeBreaks(first, difference) } : difference);
  }
  return [...distinct.values()].map(toDifference);
}

function mergeBreaks(first: TypeDifference, second: TypeDifference): TypeDifference['breaks'] {
  const all = [...second.breaks, ...first.breaks];
  return [...new Map(all.map((entry) => [`${entry.direction} ${entry.breakId}`, entry])).values()];
}

function toDifference(typeDifference: TypeDifference): Difference {
  const { createExampleRecord, numbers, ...difference } = typeDifference;
  const example: Difference['createExample'] = (direction) => {
    const record = breaksDirection(typeDifference, direction) ? createExampleRecord?.(direction) : undefined;
    return record && { direction, ...record };
  };
  return { ...difference, createExample: example };
}

function computeDifferences(
  oldProtoSchema: ProtoSchema,
  oldRoot: ProtoSchema['root'],
  newProtoSchema: ProtoSchema,
  options: CompareOptions,
): TypeDifference[] {
  const newRoot = newProtoSchema.root;
  if (oldRoot.kind === 'extension' && newRoot.kind === 'extension')
    return compareExtensions({ oldVersion: oldRoot, newVersion: newRoot }, options);
  if ('members' in oldRoot && 'members' in newRoot)
    return compareTypeGraphs({ oldVersion: oldRoot, newVersion: newRoot }, options, oldProtoSchema.snapshot);
  return newProtoSchema.service
    ? []
    : comparePackages({ oldVersion: oldProtoSchema.module, newVersion: newProtoSchema.module });
}

function compareTypeGraphs(
  root: Pair<NamedType>,
  options: CompareOptions,
  snapshot?: SchemaSnapshot,
): TypeDifference[] {
  const findHistory = createHistoryFinder(root.oldVersion, options);
  const getComparison = createPairComparer(findHistory, createTypeVisibility(snapshot));
  const differences: TypeDifference[] = [];
  const visit = (pair: DifferingPair): readonly FieldTypes[] => {
    const comparison = getComparison(pair);
    const getIntermediateVersions = lazy(() => findHistory(pair.types).listVersions());
    const types = { ...pair.types, getIntermediateVersions };
    for (const difference of applyConfiguredRules(comparison.differences, types, root, options))
      differences.push(attachRootExample(difference, pair.types, root, getComparison));
    return comparison.links;
  };
  walkTypePairs(findDifferenceContainer(root), visit, { nested: true });
  return differences;
}

/** A separate function, so that a difference that retains the result does not retain all the others of its comparison. */
function createPairComparer(
  findHistory: HistoryFinder,
  isVisible: TypeVisibility,
): (pair: DifferingPair) => TypeComparison {
  const wireComparer = createWireComparer({ findHistory, isVisible });
  return (pair) => compareTypes(pair, findHistory, wireComparer);
}

/** Few examples are shown, so the path from the subject to a difference is found again on demand instead of stored. */
function attachRootExample(
  difference: TypeDifference,
  types: Pair<NamedType>,
  root: Pair<NamedType>,
  getComparison: (pair: DifferingPair) => TypeComparison,
): TypeDifference {
  const exampleRecord: TypeDifference['createExampleRecord'] = (direction) => {
    let found: { record: ExampleRecord | undefined } | undefined;
    walkTypePairs(
      root,
      (pair, step) => {
        if (step.oldVersion === types.oldVersion && step.newVersion === types.newVersion)
          found = { record: wrapExampleFromRoot(difference, step).createExampleRecord?.(direction) };
        return found ? [] : getComparison(pair).links;
      },
      { nested: true },
    );
    return found?.record;
  };
  return difference.createExampleRecord ? { ...difference, createExampleRecord: exampleRecord } : difference;
}

/** Adds what the names of the types, the registry and buf.yaml contribute to the differences of their members. */
function applyConfiguredRules(
  memberDifferences: readonly TypeDifference[],
  types: Versions,
  root: Pair<NamedType>,
  options: BufCompareOptions,
): readonly TypeDifference[] {
  const differences = addNamingAndRegistryDifferences(memberDifferences, types, root, options);
  const configuredRules = options.getConfiguredBufRules?.(
    types.oldVersion.module.file.source,
    types.newVersion.module.file.source,
  );
  return configuredRules?.size ? applyBufRules(differences, types, configuredRules) : differences;
}

function addNamingAndRegistryDifferences(
  differences: readonly TypeDifference[],
  types: Versions,
  root: Pair<NamedType>,
  options: CompareOptions,
): TypeDifference[] {
  const { oldVersion, newVersion } = types;
  const naming = [
    ...comparePackages({ oldVersion: oldVersion.module, newVersion: newVersion.module }),
    ...detectTypeRename(types),
  ];
  if (!options.registry) return [...naming, ...differences];
  const registryContext = { registry: options.registry, isInSubjectFile: newVersion.module === root.newVersion.module };
  const named = naming.map((difference) => addNamingRejections(difference, oldVersion.kind, registryContext));
  return [...named, ...addRegistryRejections(differences, types, registryContext)];
}

/** Registries ignore extensions, so their rules are not applied. */
function compareExtensions(extensions: Pair<Extension>, options: CompareOptions): TypeDifference[] {
  const fields = { oldVersion: extensions.oldVersion.field, newVersion: extensions.newVersion.field };
  if (fields.oldVersion.number !== fields.newVersion.number) return [reportRenumberedExtension(fields)];
  const { differences, links } = compareField(
    { ...fields, parents: { oldVersion: undefined, newVersion: undefined } },
    createWireComparer(),
  );
  const wrapExample = (difference: TypeDifference): TypeDifference => ({
    ...difference,
    createExampleRecord: (direction: Direction) =>
      wrapInField(undefined, getRoles(direction, fields).writer, difference.createExampleRecord?.(direction)),
  });
  return [
    ...differences,
    ...links.flatMap((link) => compareTypeGraphs(link, { ...options, registry: undefined }).map(wrapExample)),
  ];
}

function reportRenumberedExtension(fields: Pair<Extension['field']>): TypeDifference {
  const { oldVersion, newVersion } = fields;
  return {
    rule: numberChanged,
    path: newVersion.path,
    key: String(newVersion.number),
    location: getMemberLocation(newVersion),
    cause: `Extension "${newVersion.name}" changes its number from ${oldVersion.number} to ${newVersion.number}`,
    consequence: 'consumers on the other version lose it',
    remedy: `Restore number ${oldVersion.number}.`,
    breaks: createBreaks(getMemberId(oldVersion), 'number'),
    createExampleRecord: (direction) =>
      createRenumberedFieldExample(undefined, getRoles(direction, fields).writer, undefined),
  };
}
