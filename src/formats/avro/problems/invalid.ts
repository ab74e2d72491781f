import type { SourceLocation } from '../../../model/source.js';
import type { Problem } from '../../format.js';
import { schemaInvalid } from '../../rules.js';

/** An error that strict parsers reject, in a file that can still be compared. */
export function createValidityProblem(
  path: string,
  key: string,
  location: SourceLocation,
  details: Pick<Problem, 'message' | 'remedy'> & Partial<Pick<Problem, 'rule' | 'proposeFixes'>>,
): Problem {
  return { rule: schemaInvalid, path, key, location, fatal: false, ...details };
}
