import type { Finding, Report, SkippedFile } from './report.js';
export declare const DEFAULT_COMMIT_COUNT = 30;
/** `skip`: the gate would have exited with 0, but it skipped every schema file that the commit changed. */
export type ReplayVerdict = 'pass' | 'fail' | 'skip';
/** What `replay --format json` prints, and the library returns. */
export interface ReplayReport {
    version: 1;
    /** Newest first. */
    commits: {
        commit: string;
        ok: boolean;
        verdict: ReplayVerdict;
        findings: Finding[];
        skipped?: SkippedFile[];
    }[];
    /** Present only if a shallow clone ended before enough commits were found. States where and why. */
    incomplete?: string;
}
export interface ReplayedCommit {
    /** The full commit id. */
    readonly commit: string;
    /** The commit date, as YYYY-MM-DD. */
    readonly date: string;
    /** The first line of the message. It is untrusted text. */
    readonly title: string;
    readonly verdict: ReplayVerdict;
    readonly report: Report;
}
export interface ReplayResult extends Pick<ReplayReport, 'incomplete'> {
    /** Newest first. */
    readonly commits: readonly ReplayedCommit[];
    /** The files that changed in the same commit range and look like schemas, but were not checked. */
    readonly skipped: readonly SkippedFile[];
}
