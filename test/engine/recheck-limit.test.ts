import { expect, test } from 'vitest';
import { addExamples } from '../../src/engine/findings/findings.js';
import { FixVerifier } from '../../src/engine/findings/fixes.js';
import { createSourceFile } from '../../src/model/source.js';

test.each([
  [20, 20, false],
  [500, 5, false],
  [2500, 1, false],
  [2501, 0, false],
  [500, 10, true],
  [5000, 5, true],
])(
  'with %i findings in each recheck, %i fixes are verified if writesFixes is %j',
  async (findingCount, expected, writesFixes) => {
    const proposal = {
      description: 'Edit',
      source: createSourceFile('a.sql', 'a'),
      edits: [{ start: 0, end: 1, text: '' }],
    };
    const rated = Array.from({ length: findingCount }, (_, index) => ({
      finding: { severity: 'error', fingerprint: String(index), subject: 'a', affects: [] },
      rawFinding: { proposeFixes: () => [proposal] },
    }));
    const remaining = rated.map(() => ({ severity: 'warning', fingerprint: 'other' }));
    const verifier = new FixVerifier(rated, async () => remaining);
    expect(await verifier.attachFixes(() => true, [], writesFixes)).toHaveLength(expected);
  },
);

test('200 findings get an example, errors first', () => {
  const rated = Array.from({ length: 300 }, (_, index) => ({
    finding: { severity: index < 100 ? 'warning' : 'error' },
    rawFinding: { createExample: () => ({ record: index }) },
  }));
  addExamples(rated);
  const severities = rated.flatMap(({ finding }) => (finding.example ? finding.severity : []));
  expect(severities).toEqual(Array(200).fill('error'));
});
