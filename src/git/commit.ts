import type { GitProcess } from './process.js';

export interface CommitParents {
  readonly commit: string;
  readonly parents: string[];
}

/** Reads the parents from the commit object, because `git log` omits them at a shallow boundary. */
export async function readCommit(git: GitProcess, ref: string): Promise<CommitParents | undefined> {
  const [header = ''] = (await git.readText(['cat-file', '--batch'], { input: `${ref}\n` })).split('\n\n');
  const commit = /^(\w+) commit /.exec(header)?.[1];
  return commit === undefined
    ? undefined
    : { commit, parents: [...header.matchAll(/^parent (\w+)$/gm)].flatMap((match) => match[1] ?? []) };
}
