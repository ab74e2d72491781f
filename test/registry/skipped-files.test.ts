import { expect, test } from 'vitest';
import { startRegistry } from '../support/registries/index.js';
import { buildRequiredField, buildUser, createRegistryScenario } from '../support/registries/scenario.js';

async function checkBrokenSample({ isRegistered, others = {} }) {
  const registry = await startRegistry('confluent');
  if (isRegistered) registry.add('acme.User', buildUser());
  const base = { 'examples/User.avsc': buildUser(), ...others };
  return createRegistryScenario(registry, base, {
    'examples/User.avsc': buildUser(buildRequiredField('email')),
  }).check();
}

test('a sample is checked when the registry stores its type', async () => {
  const report = await checkBrokenSample({ isRegistered: true });
  expect(report.findings[0]).toMatchObject({ rule: 'field-added-without-default', file: 'examples/User.avsc' });
  expect(report.skipped).toBeUndefined();
});

test.each([
  ['the registry lacks its type', { isRegistered: false }],
  ['it is a copy of a checked type', { isRegistered: true, others: { 'User.avsc': buildUser() } }],
])('a sample stays skipped when %s', async (_, setting) => {
  expect(await checkBrokenSample(setting)).toMatchObject({ findings: [], skipped: [{ file: 'examples/User.avsc' }] });
});
