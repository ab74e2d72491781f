import { computeSha256 } from '../../text/hash.js';

/** It starts with a letter, so that YAML never reads it as a number. */
export function computeFingerprint(components: readonly (string | undefined)[]): string {
  return `f${computeSha256(components.join('\0'), 'hex').slice(0, 15)}`;
}
