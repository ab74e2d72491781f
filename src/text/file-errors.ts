import { createLocation, type SourceFile, type SourceLocation } from '../model/source.js';

/** An error that prevents a text from being parsed. */
export interface ParseError {
  readonly location: SourceLocation;
  readonly message: string;
  readonly remedy: string;
  /** The file was rejected for its size without parsing. It may be a valid schema. */
  readonly isTooLarge?: true;
  /** A YAML alias has no anchor. If the text is a fragment of a file, the file may be valid. */
  readonly isUnresolvedAlias?: true;
}

/**
 * Detects a file-level error, such as conflict markers. Parsers call this after they fail, because their own error
 * about the first unexpected character would hide the cause.
 */
export function detectFileError(source: SourceFile): ParseError | undefined {
  const { text, unreadable } = source;
  const createError = (message: string, remedy: string, start = 0, end = start): ParseError => ({
    location: createLocation(source, start, end),
    message,
    remedy,
  });
  if (unreadable) return createError(unreadable.cause, unreadable.remedy);
  if (text.trim() === '') return createError('The file is empty.', 'Restore its content, or delete the file.');
  if (text.startsWith('version https://git-lfs.')) {
    return createError(
      'The file is a Git LFS pointer, not its content.',
      'Keep it in plain git (`git lfs untrack`, then add it again), so that its versions can be compared.',
    );
  }
  const marker = /^(<{7}|>{7})( .*)?$/m.exec(text);
  if (marker) {
    return createError(
      'The file contains merge conflict markers.',
      'Finish the merge: keep the right lines and delete the markers.',
      marker.index,
      marker.index + marker[0].length,
    );
  }
  if (text.includes('\0')) return createError('The file is binary, not text.', 'Save it as UTF-8 text.');
  return undefined;
}
