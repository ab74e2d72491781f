import { isUtf8 } from 'node:buffer';
import { ensureString } from 'ensure-string';
import { LIMITS } from '../model/limits.js';
import { createSourceFile, type Encoding, type SourceFile } from '../model/source.js';

const ENCODERS: Record<Encoding, (text: string) => Uint8Array> = {
  'utf-8': (text) => Buffer.from(text),
  'utf-8-bom': (text) => Buffer.from(`\ufeff${text}`),
  'utf-16le': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'utf-16be': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'windows-1252': (text) => {
    const singleByte: typeof import('@exodus/bytes/single-byte.js') = require('@exodus/bytes/single-byte.js');
    return singleByte.windows1252fromString(text);
  },
};

/** The UTF-8 byte-order mark as Windows-1252 text. It starts the text of a UTF-8 file that has an invalid byte. */
const MISDECODED_BOM = 'ï»¿';

export function createUnreadableSource(path: string, cause: string, remedy: string): SourceFile {
  return { path, text: '', encoding: 'utf-8', unreadable: { cause, remedy } };
}

export function createOversizedSource(path: string): SourceFile {
  return createUnreadableSource(
    path,
    `The file is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB.`,
    'Split it, or list it under `exclude` in schema-gate.yml.',
  );
}

/**
 * The only function that decodes file bytes to text. The source is unreadable unless `encodeText` restores `bytes`
 * exactly, so a replacement character is never written to a file or a registry.
 */
export function decodeSource(path: string, bytes: Buffer): SourceFile {
  if (bytes.length > LIMITS.fileBytes) return createOversizedSource(path);
  const text = ensureString(bytes);
  // Every format starts with an ASCII character, one of whose two bytes in UTF-16 is zero.
  if (text.slice(0, 2).includes('\0'))
    return createMisencodedSource(path, 'The file is binary, or is UTF-16 without a byte-order mark.');
  // The round trip needs no copy of a large file.
  if (isPlainUtf8(bytes)) return { path, text, encoding: 'utf-8' };
  const encoding = (Object.keys(ENCODERS) as Encoding[]).find((candidate) => isEncodedAs(bytes, text, candidate));
  return encoding && !text.startsWith(MISDECODED_BOM)
    ? { path, text, encoding }
    : createMisencodedSource(path, 'The file has bytes that are invalid in the encoding of its byte-order mark.');
}

/** Whether `bytes` is UTF-8 text without a byte-order mark. */
export function isPlainUtf8(bytes: Buffer): boolean {
  return bytes[0] !== 0xef && isUtf8(bytes);
}

function createMisencodedSource(path: string, cause: string): SourceFile {
  return { ...createSourceFile(path, ''), unreadable: { cause, remedy: 'Save it as UTF-8 text.', isMisencoded: true } };
}

/** The inverse of `decodeSource`. Returns undefined if `encoding` cannot represent `text`. */
export function encodeText(text: string, encoding: Encoding): Uint8Array | undefined {
  try {
    return ENCODERS[encoding](text);
  } catch {
    return undefined;
  }
}

export function isEncodedAs(bytes: Buffer, text: string, encoding: Encoding): boolean {
  const encoded = encodeText(text, encoding);
  return encoded !== undefined && bytes.equals(encoded);
}
