import { expect, test } from 'vitest';
import { collectSecrets, REGISTRY_SETTINGS, readRegistryOptions } from '../../src/config/registry-options.js';

const url = 'https://registry.example';
const readOptions = (settings) => readRegistryOptions((name) => ({ url, ...settings })[name.replace('registry-', '')]);
const encodeBase64 = (text) => Buffer.from(text).toString('base64');

test('returns undefined without a URL, regardless of other settings', () => {
  expect(readOptions({ url: ' ', type: 'nonsense', token: 'abc' })).toBeUndefined();
});

test('reads each kind of value, and treats an empty one as unset', () => {
  const settings = { type: 'Apicurio', token: ' abc\n', username: '', headers: 'A: b:c\r\n\nD:e', timeout: '2.5' };
  expect(readOptions({ ...settings, 'trusted-hosts': 'a.example, *.b.example:8443', concurrency: '4' })).toEqual({
    url,
    type: 'apicurio',
    token: 'abc',
    headers: { A: 'b:c', D: 'e' },
    trustedHosts: ['a.example', '*.b.example:8443'],
    timeoutSeconds: 2.5,
    concurrency: 4,
  });
});

test('marks as secret what must not be a flag', () => {
  expect(REGISTRY_SETTINGS.filter(({ secret }) => secret).map(({ name }) => name.replace('registry-', ''))).toEqual([
    'username',
    'password',
    'token',
    'oauth-client-secret',
    'client-key',
    'headers',
  ]);
});

test.each([
  [{ url: 'registry:8081' }, 'registry-url is not an http:// or https:// URL.'],
  [{ url: 'pulsar://broker:6650' }, 'registry-url is not an http:// or https:// URL.'],
  [{ 'oauth-token-url': 'hunter2' }, 'registry-oauth-token-url is not an http:// or https:// URL.'],
  [{ type: 'confluant' }, 'Unknown registry-type "confluant". Did you mean "confluent"?'],
  [{ timeout: 'soon' }, 'registry-timeout is out of range.'],
  [{ concurrency: '0' }, 'registry-concurrency is out of range.'],
  [{ token: 'hunter\n2' }, 'registry-token contains a character that HTTP cannot send.'],
  [{ headers: 'A: b\nhunter2' }, 'Line 2 of registry-headers has no colon.'],
  [{ headers: 'A b: hunter2' }, 'registry-headers contains a header that HTTP cannot send.'],
  [{ 'trusted-hosts': '*' }, 'registry-trusted-hosts contains something that is not a host name.'],
])('rejects %j', (settings, message) => {
  expect(() => readOptions(settings)).toThrow(expect.objectContaining({ name: 'GateError', message }));
});

test('lists each secret in every form in which it is sent', () => {
  expect(new Set(collectSecrets({ url: 'https://me:p%40ss@registry.example?key=k12345&debug=1' }))).toEqual(
    new Set(['p@ss', 'p%40ss', 'p%2540ss', 'k12345', encodeBase64('me:p@ss')]),
  );
  const keyLine = 'MIGHAgEAMBMGByqGSM49AgEGCCqGSM49';
  const clientKey = `-----BEGIN PRIVATE KEY-----\n${keyLine}\n-----END PRIVATE KEY-----`;
  const options = {
    url,
    oauthClientId: 'id',
    oauthClientSecret: 'shh',
    headers: { Authorization: 'Bearer abc' },
    clientKey,
  };
  expect(collectSecrets(options)).toEqual(expect.arrayContaining(['shh', encodeBase64('id:shh'), 'abc', keyLine]));
  expect(collectSecrets({ url, clientKey: 'client.key' })).toEqual([]);
});

test('masks a secret in its form-encoded and JSON-encoded forms', () => {
  expect(collectSecrets({ url, oauthClientSecret: 'a~b "c"' })).toEqual(
    expect.arrayContaining(['a%7Eb+%22c%22', 'a~b \\"c\\"']),
  );
});
