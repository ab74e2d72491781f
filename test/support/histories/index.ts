import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { RISKY_EDITS, SAFE_EDITS } from './edits.js';
import { importRevisions } from './fast-import.js';
import { createInitialModel } from './model.js';
import { getTopicPath, renderModel } from './render.js';

export { FORMATS } from './render.js';

const EDITS = { ...SAFE_EDITS, ...RISKY_EDITS };

export const SAFE = Object.keys(SAFE_EDITS);
export const ANY = Object.keys(EDITS);

/** An edit is its name and the numbers that settle its choices, so that a failing plan shrinks and prints well. */
function createCommitArbitrary(names) {
  const edit = fc.tuple(fc.constantFrom(...names), fc.nat(59), fc.nat(59));
  return fc.array(edit, { minLength: 1, maxLength: 3 });
}

/**
 * Plans of a history of any edits, and of a last change made of `changeEdits`. A commit may truncate one file, which
 * the next commit fixes.
 */
export function createPlanArbitrary(format, changeEdits = ANY) {
  const typo = fc.oneof({ weight: 9, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: fc.nat(59) });
  const commit = fc.record({ edits: createCommitArbitrary([...ANY, 'renameType', 'removeField', 'reuseName']), typo });
  return fc.record({
    format: fc.constant(format),
    history: fc.array(commit, { maxLength: 8, size: 'max' }),
    change: createCommitArbitrary(changeEdits),
  });
}

/** The plan's revisions, oldest first: `files` by path, and each topic's path. The base and the change always parse. */
export function buildRevisions({ format, history, change }) {
  const model = createInitialModel(format);
  return [{ edits: [] }, ...history, { edits: change }].map(({ edits, typo }, commit) => {
    model.commit = commit;
    for (const [name, ...choices] of edits) {
      let pickCount = 0;
      EDITS[name](model, (items) => items[(choices[pickCount % 2] + (pickCount++ >> 1)) % items.length]);
    }
    const files = renderModel(model);
    const paths = Object.keys(files);
    const broken = typo === undefined || commit >= history.length ? undefined : paths[typo % paths.length];
    if (broken) files[broken] = files[broken].slice(0, -3);
    return { files, broken, topicFiles: model.topics.map((topic) => getTopicPath(model, topic)) };
  });
}

/**
 * Calls `callback` with a directory that is deleted afterwards. A property test creates too many to keep until it ends.
 */
export async function runInTemporaryDirectory(callback) {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), 'schema-gate-')));
  try {
    return await callback(directory);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

/** Calls `callback` with the options that make `check` compare the last revision with the earlier ones. */
export function runWithHistory(revisions, callback) {
  return runInTemporaryDirectory((cwd) => {
    importRevisions(cwd, revisions);
    return callback({ cwd, base: 'main~1' });
  });
}
