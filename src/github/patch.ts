import { parsePatch, type StructuredPatchHunk } from 'diff';
import type { Hunk } from '../model/report.js';

export interface LineRange {
  line: number;
  endLine: number;
}

/** GitHub accepts a suggestion only inside one hunk of the diff. The hunk argument has the head's line numbers. */
export function locateInPatch(patch: string, { line, before }: Hunk): LineRange | undefined {
  const expectedLines = before.split('\n');
  const containsExpectedLines = ({ newStart, lines }: StructuredPatchHunk): boolean => {
    const headLines = lines.filter((row) => /^[+ ]/.test(row)).map((row) => row.slice(1).replace(/\r+$/, ''));
    return expectedLines.every((text, index) => headLines[line - newStart + index] === text);
  };
  const isInPatch = parsePatch(patch).some(({ hunks }) => hunks.some(containsExpectedLines));
  return isInPatch ? { line, endLine: line + expectedLines.length - 1 } : undefined;
}
