import type { SourceLocation } from './source.js';
/** One edit of a contract, as the report lists it. */
export interface SchemaChange {
    kind: 'added' | 'removed' | 'renamed' | 'modified';
    /** What was edited: `type`, `field`, `symbol`, `attribute`, `topic`, `operation`, `column` and so on. */
    element: string;
    subject: string;
    /** The element's full name, in the notation of `Finding.path`. */
    path: string;
    file: string;
    line: number;
    /** The old value, type or name as short text. It is null for an addition. */
    before: string | null;
    /** The new value, type or name as short text. It is null for a removal. */
    after: string | null;
    /** Whether the edit has a compatibility or meaning error, waived or not. */
    breaking: boolean;
}
/** What a format or a plugin reports for one edit. The engine adds the line and `breaking`. */
export interface RawChange extends Pick<SchemaChange, 'kind' | 'element' | 'subject' | 'path'> {
    /** The element at head. For a removal, its surviving parent, or the element at the base if the file is deleted. */
    readonly location: SourceLocation;
    readonly before?: string | undefined;
    readonly after?: string | undefined;
    /** The word by which a finding's message refers to the edit. Default: the last segment of `path`. */
    readonly name?: string | undefined;
    /** `path` at the base, if it differs. */
    readonly oldPath?: string | undefined;
    /** A custom attribute, which is breaking only if a finding names it. */
    readonly isCustom?: boolean;
    /** An attribute that refers to a type, so that its edit also changes the element's members. */
    readonly isReference?: boolean;
    /**
     * `documentation`: the edit is counted and not listed. `unchecked`: no rule judges it and it is not known to be
     * harmless, so it also gets the warning `change-unchecked`.
     */
    readonly coverage?: 'documentation' | 'unchecked' | undefined;
}
