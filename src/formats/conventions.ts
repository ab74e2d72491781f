import type { ReadFile, SourceFile } from '../model/source.js';
import { scanTopLevel } from '../text/top-level.js';

/** A reason to skip a file by default. */
export interface Convention {
  readonly kind: 'fixture' | 'sample' | 'vendored' | 'settings' | 'buf';
  /** A whole sentence. */
  readonly reason: string;
  /** The path segment that causes the skip, if any. */
  readonly marker?: string;
}

export interface ConventionContext {
  readonly read: ReadFile;
  /** Whether other schemas refer to the file, and all of them describe settings. */
  readonly hasOnlySettingsReferrers?: () => boolean;
}

/** One observation about a file. A positive `weight` argues for skipping the file, and a negative one for checking it. */
export type Evidence = readonly [isPresent: unknown, weight: number, description?: string];

/** The descriptions of the present evidence if its weights add up to `threshold`, otherwise undefined. */
export function weighEvidence(evidence: readonly Evidence[], threshold: number): string[] | undefined {
  const present = evidence.filter(([isPresent]) => isPresent);
  const score = present.reduce((sum, [, weight]) => sum + weight, 0);
  return score >= threshold ? present.flatMap(([, , description]) => description ?? []) : undefined;
}

/** Splits at punctuation and camelCase boundaries, and converts to lower case. */
export function splitWords(text: string): string[] {
  return (
    text
      .replace(/([a-z\d])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? []
  );
}

/** A Protobuf package, an Avro namespace in JSON or IDL, or the path of a JSON Schema's `$id`. */
export function extractNamespace(source: SourceFile): string {
  const { text } = source;
  const { members } = scanTopLevel(source);
  const match =
    /^([\w.]+)\.\w+$/.exec(members.get('name') ?? '') ??
    /^[\w.]+$/.exec(members.get('namespace') ?? '') ??
    /(?:^|;)[ \t]*(?:package|namespace)\s+([\w.`]+)\s*;/m.exec(text) ??
    /namespace\\?(?:"\s*:|\s*\()\s*\\?"([\w.]+)/.exec(text) ??
    /\$id["']?\s*:\s*["']?(?:\w+:\/\/[^/\s]*)?([^\s"']*)/.exec(text);
  return (match?.[1] ?? match?.[0] ?? '').replaceAll('`', '');
}
