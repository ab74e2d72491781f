import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { describe, expect, test } from 'vitest';
import { renderImpactGraph } from '../../src/report/markdown/impact-graph.js';
import { renderFailureMarkdown, renderMarkdown } from '../../src/report/markdown/index.js';
import { buildFinding, buildReport, buildReportFilledWithText, buildSubjectReport } from './reports.js';

const toHtml = (markdown) => new MarkdownIt({ html: true, linkify: true }).render(markdown);
const stripCodeElements = (html) => html.replace(/<code[^>]*>.*?<\/code>/gs, '');
const createFindings = (count) =>
  Array.from({ length: count }, (_, index) => buildFinding({ message: `New field "é${index}" has no default.` }));

const reach = {
  subjects: ['acme.users.User', 'acme.orders.Order'],
  topics: ['orders'],
  products: ['users', 'orders'],
  owners: ['@acme/sales', '@evil](x) @everyone'],
  links: [{ from: 'orders', to: 'users', types: ['acme.users.User'] }],
};

describe('layout', () => {
  test('a single finding is expanded, with its location, record, fix and waiver', () => {
    const html = toHtml(renderMarkdown(buildReport([buildFinding()]), { getUrl: () => 'https://git.test/a(1)#L8' }));
    expect(html).toContain('<p>❌ New field <code>email</code> has no default.</p>');
    expect(html).toContain('<a href="https://git.test/a%281%29#L8"><code>users/User.avsc:8</code></a>');
    expect(html).toContain('<strong>Fails on:</strong> <code>{&quot;userId&quot;:0}</code>');
    expect(html).toMatch(/language-diff">- \{.*\n\+ \{.*null \}\n/);
    expect(html).toContain('>  - { rule: field-added-without-default');
    expect(html).not.toContain('waivers:\n');
  });

  test('among several, a finding is collapsed to its cause, and expands to the full message', () => {
    const message = 'The default changed to `"a, so b"`, so old records read differently.';
    const html = toHtml(renderMarkdown(buildReport(Array(3).fill(buildFinding({ message })))));
    expect(html).toContain('<p>In <code>User</code>. 🔧 3 have a verified fix.</p>');
    expect(html).toContain('changed to <code>&#34;a, so b&#34;</code> 🔧</summary>');
    expect(html).toContain(', so old records read differently.</p>');
  });

  test('the order of deployment is advised only once the gate passes', () => {
    const advice = '**Deploy** producers first for `User`';
    expect(renderMarkdown(buildReport([]))).toContain(advice);
    expect(renderMarkdown(buildReport([buildFinding()]))).not.toContain(advice);
  });

  test('with no limit, every finding is there in full', () => {
    expect(renderMarkdown(buildReport(createFindings(500))).match(/Fails on/g)).toHaveLength(500);
  });

  test('within a limit, the first findings are kept and the others are counted', () => {
    const markdown = renderMarkdown(buildReport(createFindings(5000)), { maxBytes: 65_000 });
    const shown = [...markdown.matchAll(/é(\d+)/g)].map(([, index]) => Number(index));
    expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(65_000);
    expect(shown.length).toBeGreaterThan(500);
    expect(shown).toEqual([...shown.keys()]);
    expect(markdown).toContain(`${5000 - shown.length} more findings did not fit`);
  });

  test.each([1, 8, 500])(
    '%i findings of huge texts stay within the limit, with every `details` element closed',
    (count) => {
      const markdown = renderMarkdown(buildReportFilledWithText('<&語'.repeat(3000), count), { maxBytes: 65_000 });
      expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(65_000);
      expect(markdown).toMatch(/^### ❌/);
      expect(markdown.split('<details>').length).toBe(markdown.split('</details>').length);
    },
  );
});

describe('impact graph', () => {
  test('owners are mentioned only when enabled, and only by a valid handle', () => {
    const renderMentions = (mentionOwners) =>
      stripCodeElements(toHtml(renderMarkdown(buildReport([buildFinding({ reach })], { mentionOwners })))).match(
        /@[\w/]+/g,
      );
    expect([renderMentions(false), renderMentions(true)]).toEqual([null, ['@acme/sales']]);
  });

  test('is not drawn for a finding that stays in its own schema and topic', () => {
    const directImpact = {
      subjects: ['acme.users.User'],
      topics: ['users'],
      products: ['users'],
      owners: [],
      links: [],
    };
    expect(renderImpactGraph([buildFinding({ reach: directImpact })])).toBe('');
  });

  test('leads from the schema to its topics and embedders, and from product to product', () => {
    expect(
      renderImpactGraph([buildFinding({ reach }), buildFinding({ reach })])
        .split('\n')
        .slice(3, -2),
    ).toEqual([
      '  o0["User"]:::origin',
      '  o0 --> s0["schema Order"]',
      '  o0 --> t0(["topic orders"])',
      '  p0{{"product users"}} -->|"supplies User"| p1{{"product orders"}}',
    ]);
  });

  test('stays small', () => {
    const affects = Array.from({ length: 100 }, (_, index) => `S${index}`);
    const graph = renderImpactGraph(
      Array.from({ length: 50 }, (_, index) => buildFinding({ subject: `T${index}`, affects })),
    );
    expect(graph.match(/-->.*/g)).toEqual([0, 1, 2].map((id) => `--> s${id}["schemas S0, S1, S2 and 97 more"]`));
    expect(graph).toContain('Not drawn: 47 more connections.');
  });
});

describe('untrusted text is escaped', () => {
  const pieces = [
    ...[
      '`',
      '``',
      '```',
      '"',
      '\\',
      '|',
      ' ',
      '\n',
      '\n\n',
      '\r',
      '*',
      '_',
      '~~',
      '# ',
      '- ',
      '1. ',
      '> ',
      '<!--',
      'x',
    ],
    ...[
      '@everyone',
      '#12',
      'GH-1',
      ':tada:',
      '$x$',
      'https://evil.test',
      'www.evil.test',
      '[a](b)',
      '![a](b)',
      '&#64;a',
    ],
    ...['<img src=x>', '</code>', '</summary>', '</details>', '"]-->evil', '%%{init}%%', 'direction TB', '---'],
  ];
  const hostile = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 6 }).map((all) => `${all.join('')}.`);
  const listTags = (html) => html.match(/<(?!\/?code>)[^\s>]+/g);
  const renderHtml = (text, count) =>
    toHtml(renderMarkdown(buildReportFilledWithText(text, count), { gateName: text, notes: [text] }));

  test.each([2, 12])('in a report of %i findings', (count) => {
    const structure = listTags(renderHtml('plain', count));
    const checkEscaping = (text) => {
      const html = renderHtml(text, count);
      // A line break in a fix or a waiver adds a line to its code block, and no element.
      expect(listTags(html)).toEqual(structure);
      expect(stripCodeElements(html)).not.toMatch(/@|(?<!&)#\d|GH-1|:tada:|\$|:\/\/|www\./);
      const [, graph] = /language-mermaid">%%.*?\n(.*?)<\/code>/s.exec(html);
      expect(graph).not.toContain('direction TB');
      expect(graph.replace(/&quot;([\w .,/-]|#\d+;)+&quot;/g, '')).not.toMatch(/&quot;|evil|%%|`/);
    };
    fc.assert(fc.property(hostile, checkEscaping), { seed: 1, numRuns: 100 });
  });

  test('in the cause of a failure', () => {
    const html = toHtml(renderFailureMarkdown('Unknown key "<img src=x>".\n# @everyone', {}));
    expect(listTags(html).filter((tag) => !tag.startsWith('</'))).toEqual(['<h3', '<p', '<p', '<p']);
    expect(stripCodeElements(html)).not.toContain('@');
  });
});

test('the table of schemas distinguishes two files that define one name', () => {
  const subjects = [
    buildSubjectReport(),
    buildSubjectReport({ file: 'v2/User.avsc', rollout: 'any' }),
    buildSubjectReport({ name: 'Order' }),
  ];
  const html = toHtml(renderMarkdown(buildReport([buildFinding()], { subjects })));
  const names = [...html.matchAll(/<tr>\s*<td[^>]*><code>(.*?)<\/code>/g)].map(([, name]) => name);
  expect(names).toEqual(['acme.users.User (users/User.avsc)', 'acme.users.User (v2/User.avsc)', 'Order']);
});
