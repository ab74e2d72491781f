import type { Workspace } from './format.js';

/** For linking a file in isolation: every lookup fails. */
export const EMPTY_WORKSPACE: Workspace<never> = {
  importRoots: [],
  getSource: () => undefined,
  getFile: () => undefined,
  findDefiningFile: () => undefined,
  listNames: () => [],
};
