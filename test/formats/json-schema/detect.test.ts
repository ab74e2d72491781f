import { expect, it } from 'vitest';
import { declaresJsonSchema } from '../../../src/formats/json-schema/detect.js';
import { createSourceFile } from '../../../src/model/source.js';
import { DRAFT_4, DRAFT_7, DRAFT_2020 } from './support.js';

it.each([
  ['a.json', `{"$schema":"${DRAFT_7}"}`, true],
  ['a.JSON', `{\r\n\t"title": "a } \\" {",\r\n\t"properties": {},\r\n\t"$schema" : "${DRAFT_2020}"\r\n}`, true],
  ['a.json', `// {\n{"$schema":"${DRAFT_4.replaceAll('/', '\\/')}"}`, true],
  ['a.json', `{"$schema":"${DRAFT_7}", "type": `, true],
  ['a.json', '{"$schema":"http://json-schema.org/schema#"}', true],
  ['a.yaml', `# A user\n---\ntype: object\n$schema: ${DRAFT_7}\n`, true],
  ['a.yml', `"$schema": '${DRAFT_2020}'\r\n`, true],
  ['a.yaml', `{\n  "$schema": "${DRAFT_7}"\n}`, true],
  ['tsconfig.json', '{"$schema":"https://json.schemastore.org/tsconfig","note":"json-schema.org"}', false],
  ['a.json', `{"payload":{"$schema":"${DRAFT_7}"}}`, false],
  ['a.json', `[{"$schema":"${DRAFT_7}"}]`, false],
  ['a.json', `{"key":"$schema","value":"${DRAFT_7}"}`, false],
  ['a.yaml', `asyncapi: 3.0.0\npayload:\n  $schema: ${DRAFT_7}\n`, false],
  ['a.yaml', `# yaml-language-server: $schema=${DRAFT_7}\ntype: object\n`, false],
])('%s holding %j: %s', (path, text, expected) =>
  expect(declaresJsonSchema(createSourceFile(path, text))).toBe(expected),
);
