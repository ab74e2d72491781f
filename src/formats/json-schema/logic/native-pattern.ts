import { type Context, createContext, Script } from 'node:vm';
import { lazy } from '../../../model/collections.js';

/** Compiles with the `u` flag, as the drafts specify, and falls back to no flag, which allows escapes such as `\_`. */
export function compileNativePattern(pattern: string): RegExp | undefined {
  for (const flags of ['u', '']) {
    try {
      return new RegExp(pattern, flags);
    } catch {}
  }
  return undefined;
}

const getSandbox = lazy((): { context: Context; script: Script } => ({
  context: createContext({}),
  script: new Script('task()'),
}));

/**
 * Returns undefined if `task` exceeds `timeoutMs` or throws. This is the only way to interrupt a backtracking regular
 * expression.
 */
export function runWithTimeout<T>(timeoutMs: number, task: () => T): T | undefined {
  const { context, script } = getSandbox();
  context.task = task;
  try {
    return script.runInContext(context, { timeout: timeoutMs });
  } catch {
    return undefined;
  } finally {
    context.task = undefined;
  }
}
