import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../src/model/raw-finding.js';
import { createSourceFile } from '../../src/model/source.js';
import { DocumentEditor } from '../../src/text/document-editor.js';
import { readDataFile } from '../../src/text/yaml.js';

function editText(path, text, createEdits, options = {}) {
  const [document] = readDataFile(createSourceFile(path, text)).documents;
  return applyEdits(text, createEdits(new DocumentEditor(document, options), document.value));
}

describe('addItem', () => {
  it.each([
    ['a.json', '[]', undefined, '["x"]'],
    ['a.json', '[1, 2]', 0, '["x", 1, 2]'],
    ['a.json', '[1, 2]', 1, '[1, "x", 2]'],
    ['a.json', '[1, 2]', 9, '[1, 2, "x"]'],
    ['a.json', '[\r\n\t1 // one\r\n]', undefined, '[\r\n\t1, // one\r\n\t"x"\r\n]'],
    ['a.json', '[\n  1, // one\n  2\n]', 1, '[\n  1, // one\n  "x",\n  2\n]'],
    ['a.yaml', '- 1 # one\n- 2\n', 0, '- x\n- 1 # one\n- 2\n'],
    ['a.yaml', '- 1 # one\n- 2\n', 1, '- 1 # one\n- x\n- 2\n'],
    ['a.yaml', '[1]', undefined, '[1, x]'],
  ])('in %s inserts into %j at index %s', (path, text, index, expected) => {
    expect(editText(path, text, (editor, array) => editor.addItem(array, 'x', index))).toBe(expected);
  });
});

describe('setMember', () => {
  it.each([
    ['a.json', '{}', undefined, '{"x": ["no"]}'],
    ['a.json', '{ "x": 1, "b": 2 }', undefined, '{ "x": ["no"], "b": 2 }'],
    ['a.json', '{ "b": 1, "0": 2 }', undefined, '{ "b": 1, "0": 2, "x": ["no"] }'],
    ['a.json', '{ "a" : 1, "b" : 2 }', 'a', '{ "a" : 1, "x" : ["no"], "b" : 2 }'],
    ['a.yaml', 'a:\n  b: 1 # one\n', undefined, 'a:\n  b: 1 # one\nx: ["no"]\n'],
  ])('in %s edits %j after the member %s', (path, text, afterKey, expected) => {
    expect(editText(path, text, (editor, object) => editor.setMember(object, 'x', ['no'], afterKey))).toBe(expected);
  });

  it.each([
    ['{"a":1}', '{"a":1,"x":{"y":[1,2]}}'],
    ['{"a": 1}', '{"a": 1, "x": { "y": [1, 2] }}'],
  ])('with keepsMinified follows the spacing of %j', (text, expected) => {
    const createEdits = (editor, object) => editor.setMember(object, 'x', { y: [1, 2] });
    expect(editText('a.json', text, createEdits, { keepsMinified: true })).toBe(expected);
  });
});

describe('remove', () => {
  it.each([
    ['a.json', '[1]', 0, '[]'],
    ['a.json', '[1, 2, 3]', 0, '[2, 3]'],
    ['a.json', '[1, 2, 3]', 1, '[1, 3]'],
    ['a.json', '[1, 2, 3]', 2, '[1, 2]'],
    ['a.json', '{ "a": 1, "b": [2] }', 'b', '{ "a": 1 }'],
    ['a.json', '{ "a": 1 }', 'missing', '{ "a": 1 }'],
    ['a.json', '[1, /* two */ 2]', 0, '[ /* two */ 2]'],
    ['a.json', '[1 /* a, b */, /* two */ 2]', 1, '[1 /* a, b */ /* two */ ]'],
    ['a.yaml', '[1 # a, b\n , # two\n 2]', 1, '[1 # a, b\n  # two\n ]'],
    ['a.yaml', '- 1 # one\r\n- 2 # two\r\n', 1, '- 1 # one\r\n'],
    ['a.yaml', '- 1\n- 2\n', 0, '- 2\n'],
    ['a.yaml', 'a: 1\n', 'a', '{}\n'],
  ])('in %s removes from %j the entry %j', (path, text, key, expected) => {
    expect(editText(path, text, (editor, container) => editor.remove(container, key))).toBe(expected);
  });
});
