import { expect, test } from 'vitest';
import { protobuf } from '../../../src/formats/protobuf/index.js';

test('a text without its layout loses comments and spacing, and keeps its strings', () => {
  const text = '// A key.\nmessage  Key{\n  string id=1 /* fixed */ [json_name = "a  // b"];\n}\n';
  expect(protobuf.stripFormatting(text)).toBe('message Key { string id = 1 [ json_name = "a  // b" ] ; }');
});
