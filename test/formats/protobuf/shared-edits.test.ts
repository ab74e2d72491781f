import { expect, test } from 'vitest';
import { buildProto2, compareVersions } from './support.js';

const listSharedEdits = async (...types) => {
  const versions = types.map((type) => buildProto2(`message M { required T a = 1; required T b = 2; } ${type}`));
  return (await compareVersions(versions)).map(({ edit }) => edit);
};

test('the fields of a message that becomes an enum share one edit', async () => {
  const edit = { path: 'acme.T', acrossFiles: true };
  expect(await listSharedEdits('message T {}', 'enum T { A = 0; }')).toEqual([edit, edit]);
});

test('the required fields of a closed enum that gains a value share one edit', async () => {
  const edit = { path: 'acme.T', member: 'B', acrossFiles: true };
  expect(await listSharedEdits('enum T { A = 0; }', 'enum T { A = 0; B = 1; }')).toEqual([edit, edit]);
});
