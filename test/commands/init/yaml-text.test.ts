import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { formatYamlList, formatYamlScalar } from '../../../src/text/yaml-text.js';

test.each([
  'acme.User',
  '',
  'true',
  '~',
  '1.0',
  '**/a',
  'a, b',
  'a: b',
  'a:',
  'a #b',
  '{a}',
  '- a',
  '---',
  'a\nb',
  'a\rb',
  '"a"',
  ' a',
  'a '.repeat(99),
])('%j is one line that parses back as a key and as a value', (text) => {
  const scalar = formatYamlScalar(text);
  expect(scalar).not.toMatch(/[\r\n]/);
  expect(parse(`a:\n  ${scalar}: ${scalar}\nb: ${formatYamlList([text, text])}`)).toEqual({
    a: { [text]: text },
    b: [text, text],
  });
});
