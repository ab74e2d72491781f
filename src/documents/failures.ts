import type { DocumentFailure } from '../model/topic.js';
import { DocumentError } from './cursor.js';

/** Confines each `DocumentError` to the element of a document that causes it. */
export class FailureLog {
  readonly failures: DocumentFailure[] = [];

  /** Returns undefined if `read` throws a `DocumentError`. Only the first error of an element is recorded. */
  tryRead<Result>(scope: Omit<DocumentFailure, 'error'>, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof DocumentError)) throw error;
      if (!this.failures.some(({ element }) => element === scope.element))
        this.failures.push({ ...scope, error: error.parseError });
      return undefined;
    }
  }
}
