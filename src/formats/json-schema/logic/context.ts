import type { Evaluator } from './evaluate.js';
import type { Budget } from './strings.js';

export interface Context extends Budget {
  readonly evaluator: Evaluator;
  /** Writers send only the properties that they declare. */
  readonly declaredOnly: boolean;
}
