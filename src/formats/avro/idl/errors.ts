import { createLocation, type SourceFile, type Span } from '../../../model/source.js';
import type { ParseError } from '../../../text/file-errors.js';

/** A construct that Apache's compiler rejects or misreads, in a file that can still be parsed unambiguously. */
interface RecoverableError extends ParseError {
  /** Identifies the error independently of its line, so that moving it does not make it new. */
  readonly key: string;
}

export function createIdlError(source: SourceFile, span: Span, cause: string, remedy: string): ParseError {
  return { location: createLocation(source, span.start, span.end), message: `Invalid IDL: ${cause}.`, remedy };
}

/** Collects recoverable errors, retaining the first for each key. */
export class RecoverableErrors {
  private readonly source: SourceFile;
  private readonly byKey = new Map<string, RecoverableError>();

  constructor(source: SourceFile) {
    this.source = source;
  }

  add(span: Span, key: string, cause: string, remedy: string): void {
    if (!this.byKey.has(key)) this.byKey.set(key, { ...createIdlError(this.source, span, cause, remedy), key });
  }

  listErrors(): RecoverableError[] {
    return [...this.byKey.values()];
  }
}
