import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { renderText } from '../../src/report/text.js';
import { buildFinding, buildReport, buildSubjectReport } from './reports.js';

test('a finding has its frame, record, fix, reach and waiver', () => {
  const reach = {
    subjects: ['acme.users.User'],
    topics: ['users'],
    products: ['users'],
    owners: ['@acme/id'],
    links: [],
  };
  expect(renderText(buildReport([buildFinding({ affects: ['acme.orders.Order'], reach })]))).toBe(
    `users/User.avsc:8:5  error  field-added-without-default
  New field "email" has no default.
  8 |     { "name": "email", "type": "string" }
    |     ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
  Fails on: {"userId":0}
  Fix:      { "name": "email", "type": ["null", "string"], "default": null }
            Make it nullable.
  Reaches:  schema acme.orders.Order; topic users; product users; owner @acme/id
  Waiver:   - { rule: field-added-without-default, path: acme.users.User.email, reason: "Say why" }

Rollout
  acme.users.User  producers first

Failed: 1 error. 1 schema checked against 4f2a91c.
\`schema-gate check --fix\` fixes 1 finding.
To accept a break, paste its waiver under \`waivers:\` in schema-gate.yml.
`,
  );
});

test('no change is one plain line', () => {
  expect(renderText(buildReport([], { subjects: [] }))).toBe('No schema changed since 4f2a91c.\n');
});

test('a waived finding stays visible, and a misreading is not called a failure', () => {
  const example = { direction: 'backward', json: '{"price":"Ò"}', misreading: 'written as 12.34, read as 0.1234' };
  const text = renderText(buildReport([buildFinding({ example, waived: { reason: 'Agreed', until: '2027-01-31' } })]));
  expect(text).toContain('error (waived)');
  expect(text).toContain('Waived:   Agreed (until 2027-01-31)');
  expect(text).toContain('Misread:  written as 12.34, read as 0.1234');
  expect(text).toContain('Passed: 1 waived.');
  expect(text).not.toMatch(/Fails on|Waiver:|--fix/);
});

test('a fix elsewhere is a diff of what changes, also deep in a minified line', () => {
  const renderWithFix = (before, after) =>
    renderText(
      buildReport([buildFinding({ fix: { description: 'Do.', hunks: [{ file: 'a', line: 1, before, after }] } })]),
    );
  expect(renderWithFix('  a\n  c', '  a\n  b\n  c')).toContain('  Fix:      Do.\n            + b\n  Waiver');
  const padding = 'x'.repeat(5000);
  expect(renderWithFix(`${padding}old${padding}`, `${padding}new${padding}`)).toMatch(
    / - …x{40}oldx+…\n +\+ …x{40}newx+…\n/,
  );
});

test('long messages wrap, but not inside code', () => {
  const message = `${'word '.repeat(18)}\`a b c d e f g h\` end`;
  expect(renderText(buildReport([buildFinding({ message })]))).toContain('word\n  `a b c d e f g h` end\n');
});

test('fixes that were written are listed', () => {
  const fixed = [{ rule: 'a-rule', path: 'acme.User.email', file: 'User.avsc', description: 'Make it nullable.' }];
  expect(renderText(buildReport([], { fixed }))).toContain(
    'Fixed 1 finding\n  User.avsc  acme.User.email  Make it nullable.\n',
  );
});

test('colour changes nothing else', () => {
  const report = buildReport([buildFinding()]);
  const coloured = renderText(report, { colour: true });
  expect(coloured).toContain('\x1b[1m\x1b[31merror\x1b[39m\x1b[22m');
  expect(stripVTControlCharacters(coloured)).toBe(renderText(report));
});

test('the rollout distinguishes two files that define one name', () => {
  const subjects = [
    buildSubjectReport(),
    buildSubjectReport({ file: 'v2/User.avsc', rollout: 'any' }),
    buildSubjectReport({ name: 'Order' }),
  ];
  expect(renderText(buildReport([], { subjects }))).toContain(`Rollout
  acme.users.User (users/User.avsc)  producers first
  Order                              producers first
  acme.users.User (v2/User.avsc)     any order
`);
});
