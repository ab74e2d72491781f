import { expect, test } from 'vitest';
import { applyEdits } from '../../src/model/raw-finding.js';
import { Layout } from '../../src/text/layout.js';

test.each([
  ['{\r\n\ta;\r\n}', '\r\n', '\t'],
  ['/*\n   Licence\n */\n{\n    a;\n}', '\n', '    '],
  ['{\n\ta;\r\n}', '\r\n', '\t'],
  ['{\r\ta;\r}', '\r', '\t'],
  ['{ a; }', '\n', '  '],
])('the line end and the indentation of %j are detected', (text, lineEnd, indentUnit) => {
  const layout = new Layout(text);
  expect([layout.lineEnd, layout.indentUnit]).toEqual([lineEnd, indentUnit]);
});

test('the separator is a line break only for an item that starts a line', () => {
  const text = '{\r\n\ta; b;\r\n}';
  expect(['a', 'b'].map((item) => new Layout(text).getSeparator(text.indexOf(item)))).toEqual(['\r\n\t', ' ']);
});

test.each([
  ['a; // comment\nb;', 'a; // comment\n  x;\nb;'],
  ['a; b;', 'a; x; b;'],
])('insertAfter inserts after the first statement of %j', (text, expected) => {
  expect(applyEdits(text, [new Layout(text).insertAfter(2, ['x;'], '  ')])).toBe(expected);
});
