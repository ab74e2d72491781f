export declare const EXIT: {
    readonly passed: 0;
    readonly findings: 1;
    readonly couldNotCheck: 2;
};
/** The gate could not check (exit code 2), for a reason that the user can correct. */
export declare class GateError extends Error {
    readonly name: string;
    readonly remedy: string;
    constructor(message: string, remedy: string, options?: ErrorOptions);
}
export declare function getErrorMessage(error: unknown): string;
export declare const FREE_DISK_SPACE = "The disk or its quota is full. Free some space, then run again.";
/** Matches the errors of Node.js, whose messages start with their code, and the error output of git. */
export declare function isDiskFull(error: unknown): boolean;
/** The error for a failed write. `remedy` applies unless the disk is full. */
export declare function createWriteError(message: string, cause: unknown, remedy: string): GateError;
/** The cause and the remedy, never a stack trace. */
export declare function describeFailure(error: unknown): string;
