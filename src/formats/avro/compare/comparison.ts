import type { Direction } from '../../../model/mode.js';
import type { Break, CompareOptions } from '../../format.js';
import type { AvroSchema } from '../schema.js';

export interface Comparison {
  readonly oldSchema: AvroSchema;
  readonly newSchema: AvroSchema;
  readonly options: CompareOptions;
}

export function createBreaks(directions: readonly Direction[], breakId: string, isRejected?: boolean): Break[] {
  return directions.map((direction) =>
    isRejected === undefined ? { direction, breakId } : { direction, breakId, isRejected },
  );
}
