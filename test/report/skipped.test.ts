import { expect, test } from 'vitest';
import { renderReport } from '../../src/report/index.js';
import { renderMarkdown } from '../../src/report/markdown/index.js';
import { buildReport } from './reports.js';

const createSkippedFiles = (count) =>
  Array.from({ length: count }, (_, index) => ({
    file: `samples/S${index}.avsc`,
    reason: 'It is a sample.',
    remedy: 'List it under `include`.',
  }));
const renderFormat = (overrides, format) =>
  renderReport(buildReport([], overrides), format, { rules: [], version: '0' });

test.each(['text', 'markdown', 'junit'])('the %s report does not claim that no schema changed', (format) => {
  expect(renderFormat({ subjects: [] }, format)).toMatch(/no schema changed/i);
  expect(renderFormat({ subjects: [], changedSchemaFiles: 1 }, format)).not.toMatch(/no schema changed/i);
  const text = renderFormat({ subjects: [], skipped: createSkippedFiles(2) }, format);
  expect(text).not.toMatch(/no schema changed/i);
  for (const words of ['samples/S0.avsc', 'samples/S1.avsc', 'It is a sample.']) expect(text).toContain(words);
});

test('the text report gives a reason once, and counts the files beside the schemas', () => {
  const text = renderFormat({ skipped: createSkippedFiles(3) }, 'text');
  expect(text.match(/It is a sample/g)).toHaveLength(1);
  expect(text).toContain('1 schema checked against 4f2a91c. 3 files were skipped.');
});

test('a comment counts the skipped files that do not fit', () => {
  const markdown = renderMarkdown(buildReport([], { skipped: createSkippedFiles(5000) }), { maxBytes: 20_000 });
  expect(Buffer.byteLength(markdown)).toBeLessThan(20_000);
  expect(markdown).toContain(`And ${5000 - markdown.match(/samples\//g).length} more`);
});
