import { describe, expect, it } from 'vitest';
import { mergeByEdit } from '../../src/report/merged-findings.js';

describe('advice that several findings of one edit share', () => {
  it('is shown once', async () => {
    const findings = ['property-removed', 'property-added'].map((rule) => ({
      ...{ rule, file: 'Pet.schema.json', line: 1, remedy: '', affects: [], severity: 'error' },
      message: `About ${rule}. It concerns "a. b" alone. Limit the history.`,
      group: { fingerprint: 'f1', path: 'Pet' },
    }));
    expect(mergeByEdit(findings).map(({ message }) => message)).toEqual([
      'About property-removed. It concerns "a. b" alone. About property-added. It concerns "a. b" alone. Limit the history.',
    ]);
  });
});
