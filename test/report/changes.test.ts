import MarkdownIt from 'markdown-it';
import { describe, expect, test } from 'vitest';
import { renderChanges } from '../../src/report/changes.js';
import { renderReport } from '../../src/report/index.js';
import { renderMarkdown } from '../../src/report/markdown/index.js';
import { isEmptyReport } from '../../src/report/messages.js';
import { buildChange, buildFinding, buildReport, buildSubjectReport } from './reports.js';

const toHtml = (markdown) => new MarkdownIt({ html: true, linkify: true }).render(markdown);
const renderFormat = (overrides, format) =>
  renderReport(buildReport([], overrides), format, { rules: [], version: '0' });
const createChanges = (count, overrides) =>
  Array.from({ length: count }, (_, index) =>
    buildChange({ subject: `T${index >> 2}`, path: `T${index >> 2}.é${index}`, ...overrides }),
  );
const countListedChanges = (markdown) => markdown.match(/Added field/g)?.length ?? 0;

const CHANGES = [
  buildChange(),
  buildChange({ kind: 'renamed', path: 'acme.users.User.alias', before: 'nick', after: 'alias' }),
  buildChange({ kind: 'modified', subject: 'Order', path: 'Order.total', before: 'int', breaking: true }),
  buildChange({ kind: 'removed', element: 'topic', subject: 'logins', path: 'logins', after: null }),
];

describe('renderChanges', () => {
  test('groups the changes by subject, with the breaking ones first', () => {
    expect(renderChanges({ changes: CHANGES, documentationEdits: 2 }, 'text')).toBe(`Breaking changes
  Order
    Changed field total: int → string

Other changes
  acme.users.User
    Added field email: string
    Renamed field nick → alias
  logins
    Removed topic logins

4 changes (1 breaking) and 2 documentation edits.
`);
  });

  test.each([
    [{ element: 'symbol', path: 'acme.users.User.OPEN', after: 'OPEN = 1' }, 'Added symbol OPEN = 1'],
    [{ element: 'symbol', path: 'acme.Status.OPEN', after: 'OPEN' }, 'Added symbol acme.Status.OPEN'],
    [
      { element: 'deprecation', subject: 't', path: 't.deprecated', after: 'until 2099' },
      'Added deprecation of t: until 2099',
    ],
    [{ element: 'default', after: '""' }, 'Added default of email: ""'],
    [{ element: 'attribute', path: 'x-team', after: '{"a": 1}' }, 'Added attribute x-team: {"a": 1}'],
  ])('describes %j', (overrides, expected) => {
    expect(renderChanges({ changes: [buildChange(overrides)] }, 'text')).toContain(`    ${expected}\n`);
  });

  test('lists every change in Markdown, without collapsing any', () => {
    const markdown = renderChanges({ changes: createChanges(5000) }, 'markdown');
    expect(countListedChanges(markdown)).toBe(5000);
    expect(markdown).not.toContain('<details>');
  });

  test('escapes markup, mentions, line breaks and log commands', () => {
    const text = '::error <img src=x> @everyone | `a`\n# b';
    const changes = [buildChange({ element: text, subject: text, path: text, after: text })];
    const html = toHtml(renderChanges({ changes }, 'markdown'));
    expect(html.replace(/<code>.*?<\/code>/g, '')).not.toMatch(/@|<img|<h1/);
    expect(renderChanges({ changes }, 'text')).not.toMatch(/^\s*(::|#)/m);
  });
});

describe('"What changed"', () => {
  test('is in a passing comment, with breaking changes first and marked', () => {
    const markdown = renderMarkdown(buildReport([], { changes: CHANGES }));
    expect(markdown).toContain('**What changed:** 4 changes (1 breaking)');
    expect(markdown).toContain(`| \`Order\` | 💥 **Breaking:** Changed field \`total\`: \`int\` → \`string\` |
| \`acme.users.User\` | Added field \`email\`: \`string\`<br>Renamed field \`nick\` → \`alias\` |`);
  });

  test.each([
    [15, 15],
    [16, 8],
    [200, 8],
  ])('of %i changes shows %i and collapses the others', (count, expandedCount) => {
    const markdown = renderMarkdown(buildReport([], { changes: createChanges(count) }), { maxBytes: 65_000 });
    expect(countListedChanges(markdown.split('<details>')[0])).toBe(expandedCount);
    expect(countListedChanges(markdown)).toBe(count);
  });

  test.each(['string', '|'.repeat(100)])('keeps breaking changes within the limit, and counts the omitted', (after) => {
    const changes = [...createChanges(5000, { after }), CHANGES[2]];
    const markdown = renderMarkdown(buildReport([], { changes }), { maxBytes: 65_000 });
    expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(65_000);
    expect(Buffer.byteLength(markdown)).toBeGreaterThan(40_000);
    expect(markdown).toContain('**Breaking:**');
    expect(markdown).toContain(`${5000 - countListedChanges(markdown)} changes did not fit`);
  });

  test('shows a single edit above an edit that is repeated in many subjects', () => {
    const repeated = Array.from({ length: 50 }, (_, index) =>
      buildChange({ subject: `T${index}`, path: `T${index}.a` }),
    );
    const attribute = buildChange({ kind: 'removed', element: 'attribute', before: 'pii: true', after: null });
    const [expanded] = renderMarkdown(buildReport([], { changes: [...repeated, attribute] })).split('<details>');
    expect(expanded).toContain('Removed attribute of `email`: `pii: true`');
  });

  test('does not displace findings', () => {
    const findings = Array(5000).fill(buildFinding());
    const [withChanges, withoutChanges] = [createChanges(5000), []].map((changes) =>
      renderMarkdown(buildReport(findings, { changes }), { maxBytes: 65_000 }),
    );
    expect(Buffer.byteLength(withChanges)).toBeLessThanOrEqual(65_000);
    expect(withChanges).toContain(/\d+ more findings did not fit/.exec(withoutChanges)[0]);
    expect(withChanges).toContain('**What changed:** 5000 changes');
  });

  test('is a short list in the text report', () => {
    const text = renderFormat({ changes: [...createChanges(20), CHANGES[2]] }, 'text');
    expect(text).toContain('21 changes (1 breaking)\n  Order\n    Changed field total: int → string (breaking)\n');
    expect(countListedChanges(text)).toBe(9);
    expect(text).toContain('and 11 more');
  });
});

describe('the summary', () => {
  const deprecation = buildChange({ kind: 'modified', element: 'topic', subject: 'logins', path: 'logins' });

  test.each(['text', 'markdown', 'junit'])('of the %s report counts edits that have no subject', (format) => {
    for (const [overrides, expected] of [
      [{ changes: [deprecation] }, '1 change'],
      [{ changes: [], documentationEdits: 2 }, /2 documentation edits|only documentation changed/],
      [{ changes: [], changedSchemaFiles: 1 }, /no contract changed/i],
    ]) {
      const text = renderFormat({ subjects: [], ...overrides }, format);
      expect(text).toMatch(expected);
      expect(text).not.toMatch(/no schema/i);
    }
    expect(renderFormat({ subjects: [], changes: [] }, format)).toMatch(/no schema changed/i);
  });

  test('opens a comment for a change without a subject, but not for a documentation edit', () => {
    expect(isEmptyReport(buildReport([], { subjects: [], changes: [deprecation] }))).toBe(false);
    expect(isEmptyReport(buildReport([], { subjects: [], changes: [], documentationEdits: 1 }))).toBe(true);
  });

  test.each(['text', 'markdown'])('of the %s report calls only equivalent edits equivalent', (format) => {
    const sentence = 'define the same contracts';
    expect(renderFormat({ changes: [] }, format)).toContain(sentence);
    for (const overrides of [
      { changes: undefined },
      { changes: CHANGES },
      { documentationEdits: 1 },
      { baseline: { commit: 'abc', registry: 'confluent' } },
      { skipped: [{ file: 'a.avsc', reason: 'It is a sample.', remedy: 'Include it.' }] },
      { subjects: [buildSubjectReport(), buildSubjectReport({ status: 'added' })] },
      { subjects: [buildSubjectReport({ status: 'unchanged' })] },
    ])
      expect(renderFormat({ changes: [], ...overrides }, format)).not.toContain(sentence);
  });
});

test('the impact graph is collapsed', () => {
  const markdown = renderMarkdown(buildReport([buildFinding({ affects: ['Order'] })]));
  expect(markdown).toMatch(/<details><summary>Graph[^\n]*\n\n```mermaid/);
});
