import { isReleaseAtLeast } from '../clients/releases.js';
import type { Send } from '../http/http.js';

/**
 * Older brokers decode the dry run of a key/value schema as binary, take its first characters for a length, and
 * allocate about 2 GB. The fix is in 3.2.0 and in these patch releases.
 */
const KEY_VALUE_FIXES: Readonly<Record<string, string>> = {
  '2.10': '2.10.6',
  '2.11': '2.11.4',
  '3.0': '3.0.3',
  '3.1': '3.1.3',
};
const FIRST_FIXED_SERIES = '3.2.0';

/** Why the broker must not get the dry run of a key/value schema. Undefined when its release is known to be safe. */
export async function checkKeyValueDryRunRisk(send: Send): Promise<string | undefined> {
  const response = await send('/brokers/version', { headers: { accept: '*/*' } });
  const [, release, series = ''] = /^"?((\d+\.\d+)\.\d+)/.exec(response.ok ? response.getExplanation() : '') ?? [];
  if (release === undefined)
    return 'the broker does not tell its release, and an older one can run out of memory testing a key/value schema';
  const fixed = KEY_VALUE_FIXES[series] ?? FIRST_FIXED_SERIES;
  if (isReleaseAtLeast(release, fixed)) return undefined;
  return `Pulsar ${release} can run out of memory testing a key/value schema, which ${fixed} fixes`;
}
