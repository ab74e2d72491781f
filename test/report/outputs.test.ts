import { expect, test } from 'vitest';
import { GateError } from '../../src/model/errors.js';
import { planOutputs } from '../../src/report/outputs.js';

test.each([
  [[], [], ['text']],
  [[''], [' '], ['text']],
  [['JSON'], [], ['json']],
  [['gitlab'], ['a.json'], ['gitlab a.json']],
  [['sarif,junit', 'text'], ['a\nb'], ['sarif a', 'junit b', 'text']],
  [
    ['json', 'sarif'],
    ['-', 'a'],
    ['json', 'sarif a'],
  ],
  [[], ['a.SARIF', 'b.sarif.json', 'c.json'], ['sarif a.SARIF', 'sarif b.sarif.json', 'json c.json']],
  [
    [],
    ['gl-code-quality-report.json,my report.md,e.xml'],
    ['gitlab gl-code-quality-report.json', 'markdown my report.md', 'junit e.xml'],
  ],
])('formats %j with outputs %j', (formats, outputs, plan) => {
  expect(planOutputs(formats, outputs).map((output) => Object.values(output).join(' '))).toEqual(plan);
});

test.each([
  [['sarf'], [], 'Did you mean "sarif"?'],
  [['json', 'text'], [], 'both go to stdout'],
  [['json', 'text'], ['a', './a'], 'both go to "./a"'],
  [['json'], ['a', 'b'], '2 outputs for 1 format'],
  [[], ['report'], 'does not say which report'],
])('formats %j with outputs %j are rejected', (formats, outputs, cause) => {
  expect(() => planOutputs(formats, outputs)).toThrow(GateError);
  expect(() => planOutputs(formats, outputs)).toThrow(cause);
});
