import type { SourceLocation } from '../../model/source.js';

export function isIdlPath(path: string): boolean {
  return /\.avdl$/i.test(path);
}

/** Selects the variant of `advice` that matches the syntax of the file. */
export function selectBySyntax({ source }: SourceLocation, advice: { json: string; idl: string }): string {
  return isIdlPath(source.path) ? advice.idl : advice.json;
}
