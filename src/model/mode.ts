export const MODES = [
  'NONE',
  'BACKWARD',
  'BACKWARD_TRANSITIVE',
  'FORWARD',
  'FORWARD_TRANSITIVE',
  'FULL',
  'FULL_TRANSITIVE',
] as const;

export type Mode = (typeof MODES)[number];

/** Topics retain old data, and some consumer may still use the first version. */
export const DEFAULT_MODE: Mode = 'FULL_TRANSITIVE';

/** The values of the `mode` setting. `REGISTRY` applies each subject's compatibility level in the registry alone. */
export const MODE_SETTINGS = [...MODES, 'REGISTRY'] as const;

export type ModeSetting = (typeof MODE_SETTINGS)[number];

/** The mode that applies where no registry supplies a compatibility level. */
export function resolveMode(setting: ModeSetting | undefined): Mode {
  return setting === undefined || setting === 'REGISTRY' ? DEFAULT_MODE : setting;
}

/** `backward`: the new schema reads old data. `forward`: old readers read new data. */
export type Direction = 'backward' | 'forward';

export const DIRECTIONS: readonly Direction[] = ['backward', 'forward'];

export function getModeDirections(mode: Mode): readonly Direction[] {
  if (mode === 'NONE') return [];
  if (mode.startsWith('FULL')) return DIRECTIONS;
  return mode.startsWith('BACKWARD') ? ['backward'] : ['forward'];
}

export function isTransitive(mode: Mode): boolean {
  return mode.endsWith('_TRANSITIVE');
}

/** Whether `mode` checks everything that `other` checks. */
export function coversMode(mode: Mode, other: Mode): boolean {
  const directions = getModeDirections(mode);
  return (
    getModeDirections(other).every((direction) => directions.includes(direction)) &&
    (isTransitive(mode) || !isTransitive(other))
  );
}

/** The weakest mode that covers both. */
export function combineModes(first: Mode, second: Mode): Mode {
  return MODES.find((mode) => coversMode(mode, first) && coversMode(mode, second)) ?? 'FULL_TRANSITIVE';
}
