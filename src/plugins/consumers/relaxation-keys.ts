// FROZEN: these strings are hashed into fingerprints that users store, and are never displayed. Do not edit them.
import { formatKeyList } from '../../engine/relaxation/fingerprint-keys.js';

export const FINGERPRINT_KEYS = {
  consumersKnownExtended: (globs: readonly string[]) =>
    `adds ${formatKeyList(globs)} to \`consumersKnown\`, which lets through the forward breaks that no declared consumer suffers`,
  consumerRemoved: (consumer: string) => `drops consumer "${consumer}"`,
  consumerNarrowed: (consumer: string, setting: string, entries: readonly string[]) =>
    `takes ${formatKeyList(entries)} out of the \`${setting}\` of consumer "${consumer}"`,
  contractsMadeReaders: (consumer: string, paths: readonly string[]) =>
    `turns ${formatKeyList(paths)} from ${paths.length > 1 ? 'contracts into reader schemas' : 'a contract into a reader schema'} of consumer "${consumer}"`,
};
