import type { Cursor } from '../documents/cursor.js';
import type { Files } from '../documents/references.js';
import type { FormatSettings } from '../model/json-schema-policy.js';
import type { SourceFile } from '../model/source.js';
import type { JsonObject } from '../text/json.js';
import type { Schema } from './format.js';

/**
 * Reduces one version of a file to the edited elements and the path to them from the subject's root. It runs on every
 * earlier version of the file, so it must be cheap, and it never throws.
 */
export interface FileSummary {
  (source: SourceFile): string;
  /** The same summary, without decoding all of a large file. Returns undefined if the file must be decoded. */
  fromBytes?(bytes: Buffer): string | undefined;
}

/**
 * For one earlier version of a subject, returns the files relevant to an edit, by path, including the subject's own
 * file. Invariant: at any other revision where each of these files has the same summary, the subject has the same name
 * and file, and the edit introduces the same breaks as against this version. The history check skips such revisions
 * without linking or comparing them. Undefined guarantees nothing, and no revision is skipped.
 */
export type EditFocus<Contract extends Schema = Schema> = (oldSchema: Contract) => FocusedFiles | undefined;

export interface FocusedFiles extends ReadonlyMap<string, FileSummary> {
  /** The version has no element that the edit touches, so the edit cannot break it and the comparison is skipped. */
  readonly isUntouched?: boolean;
  /** The edit introduces the same breaks against all versions with this signature, whatever their names and files. */
  readonly signature?: string;
}

/** Lets a format make the cost of a history check proportional to the size of the edit. */
export interface FocusingFormat<Contract extends Schema = Schema> {
  /**
   * For the edit from `previous`, the baseline's version, to `schema`. Returns undefined if the edit may affect any
   * element.
   */
  createEditFocus?(previous: Contract, schema: Contract, settings: FormatSettings): EditFocus<Contract> | undefined;
  /** The same, for a format whose schema is a JSON or YAML document and the files that it refers to. */
  createDocumentFocus?(previous: Contract, schema: Contract, settings: FormatSettings): DocumentFocus;
}

/** Selects the part of each earlier version of a document that an edit can affect. */
export interface DocumentFocus {
  /** The edit can break no version, so none is read. */
  readonly isEmpty: boolean;
  /** A signature covers only the document's own file, so a change of any file that it needs is compared too. */
  readonly followsAllDependencies?: true;
  /** It runs on every earlier version, and `root` is parsed only where it is read. Undefined selects the entire version. */
  select(root: Cursor, files: Files): DocumentSelection | undefined;
}

export interface DocumentSelection {
  /** The edit introduces the same breaks against all versions with this signature. */
  readonly signature: string;
  readonly isUntouched: boolean;
  /** Returns a smaller root, against which the edit introduces the same breaks. */
  reduce(): JsonObject;
}
