// FROZEN: these strings are hashed into fingerprints that users store, and are never displayed. Do not edit them.
import { formatKeyList } from '../../engine/relaxation/fingerprint-keys.js';

export const FINGERPRINT_KEYS = {
  connectorRemoved: (connector: string) => `removes the connector "${connector}" from \`cdc\``,
  migrationsNarrowed: (globs: readonly string[]) => `narrows the \`migrations\` of \`cdc\` at ${formatKeyList(globs)}`,
  sinceChanged: (since: string | undefined) =>
    since ? `raises \`since\` in \`cdc\` to "${since}"` : 'removes `since` from `cdc`',
  cdcNarrowed: (keys: readonly string[]) => keys.join(', and '),
};
