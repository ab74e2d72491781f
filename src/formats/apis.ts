import type { Break } from './format.js';

// Code shared by the OpenAPI and GraphQL formats.

/** An API is named after its file: `api/openapi.yaml` is `api.openapi`. */
export function getApiName(path: string): string {
  return path.replace(/\.[^./]+$/, '').replaceAll('/', '.');
}

/**
 * A client both writes requests and reads responses, so every mode but NONE reports what breaks it. Whether a registry
 * refuses it is left to the registry's dry run.
 */
export function createClientBreaks(breakId: string, overrides: Partial<Break> = {}): Break[] {
  return (['backward', 'forward'] as const).map((direction) => ({
    ...overrides,
    direction,
    breakId,
    isRejected: false,
  }));
}

/** The Jaccard similarity of two APIs' operation or field names. */
export function computeJaccardSimilarity(first: readonly string[], second: readonly string[]): number {
  const unionSize = new Set([...first, ...second]).size;
  return unionSize === 0 ? 0 : (first.length + second.length - unionSize) / unionSize;
}
