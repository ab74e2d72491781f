const encodeUtf16 = (text) => Buffer.from(text, 'utf16le');

/** Text encodings, implemented independently of the code under test. */
export const ENCODINGS = {
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => encodeUtf16(`\ufeff${text}`),
  'UTF-16BE': (text) => encodeUtf16(`\ufeff${text}`).swap16(),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
};
