import type { ReplayReport } from '../model/replay.js';
import type { ReplayOptions } from './options.js';
export type { ReplayOptions };
/**
 * Checks the newest first-parent commits that change schemas, each against its parent, under the current config.
 * Rejects with `GateError` if it cannot run.
 */
export declare function replay(options?: ReplayOptions): Promise<ReplayReport>;
