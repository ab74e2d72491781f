export declare const MODES: readonly ['NONE', 'BACKWARD', 'BACKWARD_TRANSITIVE', 'FORWARD', 'FORWARD_TRANSITIVE', 'FULL', 'FULL_TRANSITIVE'];
export type Mode = (typeof MODES)[number];
/** Topics retain old data, and some consumer may still use the first version. */
export declare const DEFAULT_MODE: Mode;
/** The values of the `mode` setting. `REGISTRY` applies each subject's compatibility level in the registry alone. */
export declare const MODE_SETTINGS: readonly ["NONE", "BACKWARD", "BACKWARD_TRANSITIVE", "FORWARD", "FORWARD_TRANSITIVE", "FULL", "FULL_TRANSITIVE", "REGISTRY"];
export type ModeSetting = (typeof MODE_SETTINGS)[number];
/** The mode that applies where no registry supplies a compatibility level. */
export declare function resolveMode(setting: ModeSetting | undefined): Mode;
/** `backward`: the new schema reads old data. `forward`: old readers read new data. */
export type Direction = 'backward' | 'forward';
export declare const DIRECTIONS: readonly Direction[];
export declare function getModeDirections(mode: Mode): readonly Direction[];
export declare function isTransitive(mode: Mode): boolean;
/** Whether `mode` checks everything that `other` checks. */
export declare function coversMode(mode: Mode, other: Mode): boolean;
/** The weakest mode that covers both. */
export declare function combineModes(first: Mode, second: Mode): Mode;
