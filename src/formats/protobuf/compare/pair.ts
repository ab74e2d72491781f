import type { Direction } from '../../../model/mode.js';
import type { NamedType } from '../link/model.js';

export interface Pair<T> {
  readonly oldVersion: T;
  readonly newVersion: T;
}

/** Maps a pair to the writer and the reader for `direction`. */
export function getRoles<T>(direction: Direction, { oldVersion, newVersion }: Pair<T>): { writer: T; reader: T } {
  return direction === 'backward'
    ? { writer: oldVersion, reader: newVersion }
    : { writer: newVersion, reader: oldVersion };
}

/** The versions of one type. */
export interface Versions<T extends NamedType = NamedType> extends Pair<T> {
  /** The versions between the old and the new one, oldest first. */
  getIntermediateVersions(): readonly NamedType[];
}
