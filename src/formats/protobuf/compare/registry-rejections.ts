import { groupBy } from '../../../model/collections.js';
import { DIRECTIONS, type Direction } from '../../../model/mode.js';
import type { RegistryChecks } from '../../../model/registry.js';
import type { Break } from '../../format.js';
import { namespaceChanged } from '../../rules.js';
import { getMemberLocation, getShortName, getTypeLocation, type NamedType } from '../link/model.js';
import { messageRenamed, registryRuleBroken, reservationRemoved } from '../rules.js';
import { findApicurioMismatches, findApicurioRemovals } from './apicurio.js';
import { findConfluentRejections } from './confluent.js';
import { getMemberLabel, type Rejection, type TypeDifference } from './difference.js';
import { getRoles, type Pair } from './pair.js';

// Registries apply their own lists of allowed edits, and check FORWARD by swapping the two versions.

interface DirectedRejection extends Rejection {
  readonly direction: Direction;
}

/** The registry that stores the old version, and whether a type is in the subject's file. */
interface RegistryContext {
  readonly registry: RegistryChecks;
  readonly isInSubjectFile: boolean;
}

function findRegistryRejections(
  direction: Direction,
  types: Pair<NamedType>,
  { registry, isInSubjectFile }: RegistryContext,
): Rejection[] {
  const { writer: writerType, reader: readerType } = getRoles(direction, types);
  const { pairsFieldsBy } = registry.protobuf;
  if (pairsFieldsBy === 'number') {
    return writerType.kind === 'message' && readerType.kind === 'message'
      ? findConfluentRejections(writerType, readerType)
      : [];
  }
  if (pairsFieldsBy !== 'name' || !isInSubjectFile) return [];
  // With the versions swapped, every addition is a removal. Whether FULL rejects that depends on the release, so it is
  // left to the server.
  return [
    ...findApicurioMismatches(writerType, readerType),
    ...(direction === 'backward' ? findApicurioRemovals(writerType, readerType) : []),
  ];
}

function concernsNumber(difference: TypeDifference, number: number | undefined): boolean {
  return number === undefined ? difference.rule === reservationRemoved : Boolean(difference.numbers?.includes(number));
}

/** Flags the differences between two types that the registry rejects, and adds the changes that only it rejects. */
export function addRegistryRejections(
  differences: readonly TypeDifference[],
  types: Pair<NamedType>,
  registryContext: RegistryContext,
): TypeDifference[] {
  const rejections = DIRECTIONS.flatMap((direction) =>
    findRegistryRejections(direction, types, registryContext).map(
      (rejection): DirectedRejection => ({ ...rejection, direction }),
    ),
  );
  const marked = differences.map((difference) => {
    const matchingRejections = rejections.filter(({ number }) => concernsNumber(difference, number));
    return markRejected(
      difference,
      DIRECTIONS.filter((direction) => matchingRejections.some((rejection) => rejection.direction === direction)),
    );
  });
  const others = rejections.filter(
    ({ number }) => !differences.some((difference) => concernsNumber(difference, number)),
  );
  const added = [...groupBy(others, ({ number }) => number).values()].flatMap((group) =>
    reportMemberRejection(group, types, registryContext),
  );
  return [...marked, ...added, ...findMissingMessages(types, registryContext)];
}

function createRegistryBreak(path: string, direction: Direction): Break {
  return { direction, breakId: `${path}:registry`, isRejected: true, onlyIfRejected: true };
}

/** A direction that only the registry rejects is added to the same finding, because it is the same edit. */
function markRejected(difference: TypeDifference, rejectedDirections: readonly Direction[]): TypeDifference {
  const breaks: Break[] = difference.breaks.map((entry) => ({
    ...entry,
    isRejected: rejectedDirections.includes(entry.direction),
  }));
  for (const direction of rejectedDirections) {
    if (!breaks.some((entry) => entry.direction === direction))
      breaks.push(createRegistryBreak(difference.path, direction));
  }
  const hasExample = (direction: Direction): boolean =>
    difference.breaks.some((entry) => entry.direction === direction);
  return {
    ...difference,
    breaks,
    createExampleRecord: (direction) =>
      hasExample(direction) ? difference.createExampleRecord?.(direction) : undefined,
  };
}

/** Registries pair messages by name. Those that pair fields by number also reject a package change. */
export function addNamingRejections(
  difference: TypeDifference,
  kind: NamedType['kind'],
  { registry, isInSubjectFile }: RegistryContext,
): TypeDifference {
  const { pairsFieldsBy } = registry.protobuf;
  if (!isInSubjectFile || !pairsFieldsBy) return markRejected(difference, []);
  if (difference.rule === namespaceChanged)
    return markRejected(difference, pairsFieldsBy === 'number' ? DIRECTIONS : []);
  if (difference.rule === messageRenamed && kind !== 'message') return markRejected(difference, []);
  return markRejected(difference, pairsFieldsBy === 'number' ? DIRECTIONS : ['backward']);
}

function createRejectedDifference(
  directions: readonly Direction[],
  details: Pick<TypeDifference, 'path' | 'location' | 'cause' | 'consequence'>,
): TypeDifference {
  return {
    ...details,
    rule: registryRuleBroken,
    remedy: directions.includes('backward')
      ? 'Keep it as it was, marked `deprecated` if need be, or lower the level of the subject in the registry.'
      : 'Leave it out, or set the level of the subject in the registry to BACKWARD.',
    breaks: directions.map((direction) => createRegistryBreak(details.path, direction)),
  };
}

function reportMemberRejection(
  rejections: readonly DirectedRejection[],
  types: Pair<NamedType>,
  { registry }: RegistryContext,
): TypeDifference[] {
  const [first] = rejections;
  const [oldMember, newMember] = [types.oldVersion, types.newVersion].map(({ members }) =>
    members.find(({ number }) => number === first?.number),
  );
  const name = (newMember ?? oldMember)?.name;
  if (!first || name === undefined) return [];
  const changeKind = oldMember && newMember ? 'changed' : newMember ? 'new' : 'deleted';
  const directions = DIRECTIONS.filter((direction) =>
    rejections.some((rejection) => rejection.direction === direction),
  );
  return [
    createRejectedDifference(directions, {
      path: `${types.newVersion.name}.${name}`,
      location: newMember ? getMemberLocation(newMember) : getTypeLocation(types.newVersion),
      cause: `${getMemberLabel(types.newVersion)} "${name}" is ${changeKind}`,
      consequence: `${registry.name} objects to ${first.reason}`,
    }),
  ];
}

/** The nested messages that one version lacks. A check that pairs fields by name does not detect an empty message. */
function findMissingMessages(types: Pair<NamedType>, { registry, isInSubjectFile }: RegistryContext): TypeDifference[] {
  const { pairsFieldsBy } = registry.protobuf;
  const listNested = (type: NamedType): NamedType[] => (type.kind === 'message' ? type.nested : []);
  return DIRECTIONS.flatMap((direction) => {
    const { writer: writerType, reader: readerType } = getRoles(direction, types);
    const names = new Set(listNested(readerType).map(getShortName));
    const isRemoved = direction === 'backward';
    const isChecked = (type: NamedType): boolean =>
      pairsFieldsBy === 'number' ||
      (pairsFieldsBy === 'name' && isInSubjectFile && isRemoved && type.members.length > 0);
    return listNested(writerType)
      .filter((type) => type.kind === 'message' && isChecked(type) && !names.has(getShortName(type)))
      .map((type) =>
        createRejectedDifference([direction], {
          path: `${types.newVersion.name}.${getShortName(type)}`,
          location: getTypeLocation(isRemoved ? types.newVersion : type),
          cause: `Message "${getShortName(type)}" is ${isRemoved ? 'deleted' : 'new'}`,
          consequence: `${registry.name} objects to a message that only one version has`,
        }),
      );
  });
}
