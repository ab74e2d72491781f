import { parsePatch, type StructuredPatchHunk } from 'diff';

export interface HeadLine {
  line: number;
  /** False for a line that the head lacks; `line` is then the nearest. */
  isSame: boolean;
}

/** Maps the lines of a file as it was checked to those of the pull request's head. */
export class LineMap {
  private readonly hunks: readonly StructuredPatchHunk[];

  /** `diff` goes from the head to what was checked, with no context. */
  constructor(diff: string) {
    this.hunks = parsePatch(diff).flatMap(({ hunks }) => hunks);
  }

  mapToHead(line: number): HeadLine {
    let shift = 0;
    for (const { oldStart, oldLines, newStart, newLines } of this.hunks) {
      if (line < newStart) break;
      if (line < newStart + newLines) {
        // An empty range starts at the line after it, so `oldLines` of 0 selects the line before.
        return { line: Math.max(1, oldStart + Math.min(line - newStart, oldLines - 1)), isSame: false };
      }
      shift += oldLines - newLines;
    }
    return { line: line + shift, isSame: true };
  }

  /**
   * The offset of these lines in the head, or undefined if they or their neighbours differ there. A suggestion next
   * to an edit of the base would conflict with it, and a diff can mistake a line there for a similar one.
   */
  getLineOffset(line: number, endLine: number): number | undefined {
    const shift = this.mapToHead(line).line - line;
    for (let currentLine = line - 1; currentLine <= endLine + 1; currentLine++) {
      const found = this.mapToHead(currentLine);
      if (!found.isSame || found.line !== currentLine + shift) return undefined;
    }
    return shift;
  }
}
