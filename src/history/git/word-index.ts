import { getOrCreate } from '../../model/collections.js';
import type { SourceFile } from '../../model/source.js';
import { copyString } from '../../text/copy-string.js';
import type { Timeline } from './timeline.js';

/**
 * Finds earlier versions of a file that contain a name. Each type that was ever added to a file is searched for in all
 * its earlier versions, so without an index the cost is the number of types times the size of the history.
 */
export class WordIndex {
  private readonly timeline: Timeline;
  /**
   * For each path that was searched, by diff index: the words on the lines that the diff removed, or null if the file
   * was absent before it.
   */
  private readonly removedWordsByPath = new Map<string, Map<number, string | null>>();

  constructor(timeline: Timeline) {
    this.timeline = timeline;
  }

  /** Returns the index of the first diff at or after `revision` before which the file is absent or contains `name`. */
  findNextOccurrence(path: string, revision: number, name: string): number | undefined {
    const { timeline } = this;
    const mayDefine = (source: SourceFile | undefined): boolean => !source || source.text.includes(name);
    const removedWords = this.removedWordsByPath.get(path);
    if (!removedWords) this.removedWordsByPath.set(path, new Map());
    // An index costs more than one search.
    if (!removedWords || !/^\w+$/.test(name) || mayDefine(timeline.getSource(path, revision)))
      return timeline.findFirstMatchingDiff(path, revision, mayDefine);
    // The newest version that contains the name has it on a line that the next diff removed.
    return timeline.listDiffsBetween([path], revision).find((diffIndex) => {
      const words = getOrCreate(removedWords, diffIndex, () =>
        extractRemovedWords(timeline.getSource(path, diffIndex), timeline.getSource(path, diffIndex + 1)),
      );
      return words === null || words.includes(name);
    });
  }
}

function extractRemovedWords(newSource: SourceFile | undefined, oldSource: SourceFile | undefined): string | null {
  if (!oldSource) return null;
  const newLines = new Set(newSource?.text.split('\n'));
  const removedLines = oldSource.text.split('\n').filter((line) => !newLines.has(line));
  // A match is a slice that would retain the whole file, so the result is a copy.
  return copyString([...new Set(removedLines.join(' ').match(/\w+/g))].join(' '));
}
