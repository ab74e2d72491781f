import type { Difference } from '../../format.js';
import { namespaceChanged } from '../../rules.js';
import { createFailingExample } from '../example/index.js';
import { type FixedType, getTypeLocation, type Named } from '../model.js';
import { qualifyName } from '../names.js';
import type { Definition, Outline } from '../outline.js';
import { matchesByName } from '../resolution.js';
import { fixedSizeChanged, typeRenamed } from '../rules.js';
import { type Comparison, createBreaks } from './comparison.js';
import { proposeTypeAlias } from './fixes.js';
import { listComparedDirections, orderByDirection, type TypePair } from './walk.js';

export function detectTypeRename(pair: TypePair, comparison: Comparison): Difference | undefined {
  const { oldType, newType, writerPaths } = pair;
  const brokenDirections = listComparedDirections(pair).filter(
    (direction) => !matchesByName(...orderByDirection(direction, oldType, newType)),
  );
  if (brokenDirections.length === 0) return undefined;
  const needsAlias = brokenDirections.includes('backward');
  const isRecord = newType.kind === 'record';
  const isRejected = isRecord && comparison.options.registry?.avro.ignoresRecordNames ? false : undefined;
  const alias = oldType.namespace === '' && newType.namespace !== '' ? `.${oldType.name}` : oldType.name;
  const kind = `${newType.kind.charAt(0).toUpperCase()}${newType.kind.slice(1)}`;
  return {
    rule: typeRenamed,
    path: newType.name,
    location: getTypeLocation(newType),
    cause: `${kind} "${oldType.shortName}" was renamed to "${newType.shortName}"${needsAlias ? ' with no alias' : ", and only the reader's aliases count"}`,
    remedy: needsAlias
      ? `Keep the name. If both types stand for the same thing, adding "${alias}" as an alias helps only consumers on the new version.`
      : 'Keep the name. Or release the new name as an alias first, and swap name and alias once every consumer has that version.',
    breaks: createBreaks(brokenDirections, `${oldType.name} name`, isRejected),
    createExample: (direction) =>
      isRecord ? undefined : createFailingExample(comparison, direction, writerPaths[direction]),
    proposeFixes: () => (needsAlias ? proposeTypeAlias(oldType, newType, alias) : []),
  };
}

export function reportResizedFixed(pair: TypePair<FixedType>, comparison: Comparison): Difference {
  const { oldType, newType } = pair;
  return {
    rule: fixedSizeChanged,
    path: newType.name,
    key: String(newType.size),
    location: getTypeLocation(newType, 'size'),
    cause: `Fixed "${newType.shortName}" changed its size from ${oldType.size} to ${newType.size}`,
    remedy: fixedSizeChanged.remedy,
    breaks: createBreaks(listComparedDirections(pair), `${oldType.name} size`),
    createExample: (direction) => createFailingExample(comparison, direction, pair.writerPaths[direction]),
  };
}

/** Reports one difference per edited namespace, regardless of how many types inherit it. */
export function compareNamespaces(pairs: readonly TypePair[], comparison: Comparison): Difference[] {
  const differences = new Map<Definition, Difference>();
  for (const pair of pairs) {
    const { oldType, newType } = pair;
    if (oldType.namespace === newType.namespace || oldType.shortName !== newType.shortName) continue;
    const origin = findNamespaceOrigin(oldType, newType);
    if (differences.has(origin)) continue;
    const { document } = origin.outline.syntax;
    const member = 'namespace' in origin.json ? 'namespace' : 'name';
    // A field that is pointed at a type of another file moves nothing. If that file moved, its own subject reports it.
    const isSameContract =
      pair.parents.length === 0 || newType === comparison.newSchema.root || getPath(oldType) === getPath(newType);
    const movesTopLevelRecord =
      isSameContract && hasMovedTopLevelRecord(oldType.definition.outline, oldType.namespace, origin);
    differences.set(origin, {
      rule: namespaceChanged,
      ...(movesTopLevelRecord && { severity: 'error' }),
      path: origin.name,
      location: document.getLocation(origin.json, member),
      cause: `"${origin.shortName}" moved from ${formatNamespace(oldType)} to ${formatNamespace(newType)}`,
      consequence: movesTopLevelRecord
        ? "Java consumers, which look a record's class up by the writer's full name, fail on the other version's records"
        : 'its generated code moves too, and readers that match types by full name fail',
      remedy: movesTopLevelRecord
        ? 'Keep the namespace: an alias does not help that lookup. If no consumer uses generated classes, waive the finding.'
        : namespaceChanged.remedy,
      breaks: createBreaks(listComparedDirections(pair), `${oldType.namespace}.${origin.shortName} namespace`),
    });
  }
  return [...differences.values()];
}

/**
 * Whether `origin`, or a type that moves with it from `oldNamespace`, is a top-level record in both versions of its file.
 */
function hasMovedTopLevelRecord(oldOutline: Outline, oldNamespace: string, origin: Definition): boolean {
  const newDefinitions = origin.outline.byName;
  return [...newDefinitions.values()].some((definition) => {
    if (definition.kind !== 'record' || definition.parent || definition.namespace !== origin.namespace) return false;
    const oldDefinition = oldOutline.byName.get(qualifyName(definition.shortName, oldNamespace));
    return oldDefinition !== undefined && !oldDefinition.parent && !newDefinitions.has(oldDefinition.name);
  });
}

function getPath({ definition }: Named): string {
  return definition.outline.syntax.document.source.path;
}

function formatNamespace({ namespace }: Named): string {
  return namespace === '' ? 'no namespace' : `namespace "${namespace}"`;
}

/** The first type in the file with the same namespace change: the enclosing record, or the first type of a protocol. */
function findNamespaceOrigin(oldNamed: Named, newNamed: Named): Definition {
  const oldDefinitions = oldNamed.definition.outline.byName;
  const prefix = oldNamed.namespace === '' ? '' : `${oldNamed.namespace}.`;
  const newDefinitions = newNamed.definition.outline.byName;
  for (const definition of newDefinitions.values()) {
    const oldName = prefix + definition.shortName;
    if (definition.namespace === newNamed.namespace && oldDefinitions.has(oldName) && !newDefinitions.has(oldName))
      return definition;
  }
  return newNamed.definition;
}
