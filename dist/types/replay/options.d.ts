import type { CheckOptions, RepositoryOptions } from '../engine/options.js';
export interface ReplayOptions extends RepositoryOptions, Pick<CheckOptions, 'mode' | 'jsonSchemaPolicy' | 'failOn'> {
    /** How many commits that touch schemas to check. Default: 30. */
    last?: number;
}
