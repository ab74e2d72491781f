import { deepStrictEqual } from 'node:assert';

/** For each running registry, real or mock, a function that returns its contents. */
const readers = new Set();

/** Checks every read-only run against `readContents`, until the returned function is called. */
export function watchContents(readContents) {
  readers.add(readContents);
  return () => readers.delete(readContents);
}

/** Runs a command that must not write, and fails the test if any running registry stores something else afterwards. */
export async function runExpectingNoWrites(run) {
  const watched = [...readers];
  const readAll = () => Promise.all(watched.map((read) => read()));
  const before = await readAll();
  try {
    return await run();
  } finally {
    deepStrictEqual(await readAll(), before, 'A run that must only read has changed what a registry stores.');
  }
}
