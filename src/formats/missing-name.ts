import type { Problem } from './format.js';
import { typeUnresolved } from './rules.js';

/** A problem about an unresolved name or import, with the data that distinguishes an external type from a typo. */
export interface MissingName extends Problem {
  readonly missing: string;
  /** The names under which another file may report the same missing type. Defaults to `missing`; empty for a typo. */
  readonly alternativeNames?: readonly string[];
  /** The unresolved imports that may define it. */
  readonly candidateImports?: readonly string[];
  /** For an import: the unknown names that it may define. They are relevant only if the import itself is tolerated. */
  readonly mayDefine?: readonly MissingName[];
  /**
   * It is similar to no keyword and no type in the repository, so an earlier version that lacks it was probably in use.
   */
  readonly hasNoSimilarName?: boolean;
}

/** Returns `problem` and the problems in its `mayDefine`. */
export function expandCoveredNames(problem: MissingName): MissingName[] {
  return [problem, ...(problem.mayDefine ?? [])];
}

export function isMissingName(problem: Problem): problem is MissingName {
  return problem.missing !== undefined;
}

/** The scheme and host of `missing`, if it is an HTTP URL. */
export function getUrlOrigin(missing: string): string | undefined {
  return /^https?:\/\/[^/]+/i.exec(missing)?.[0];
}

/** A reference to a third-party URL is valid, although the gate does not fetch it. */
export function toRemoteReferenceProblem(problem: MissingName): MissingName {
  return {
    ...problem,
    rule: typeUnresolved,
    fatal: false,
    message: `"${problem.missing}" is published outside the repository and is not fetched, so it is compared by name alone.`,
  };
}
