import { expect, test } from 'vitest';
import { startRegistry } from '../../support/registries/index.js';
import {
  buildOptionalField,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  createRegistryScenario,
  formatRegistrations,
} from '../../support/registries/scenario.js';

const WAIVER = { rule: 'field-type-changed', path: 'acme.User.n', reason: 'No consumer reads it' };
const buildWaiverConfig = (...waivers) => buildTopicsConfig({ users: 'acme.User' }, { waivers });
const buildTypeFiles = (type, ...fields) => ({ 'User.avsc': buildUser(buildRequiredField('n', type), ...fields) });
const WAIVED_BREAK = { ...buildTypeFiles('string'), ...buildWaiverConfig(WAIVER) };

/** The registry has the first commit's version, and lags behind `commits`. */
async function createScenario(...commits) {
  const registry = await startRegistry('confluent', { level: 'NONE' });
  registry.add('users-value', buildTypeFiles('long')['User.avsc']);
  const gate = createRegistryScenario(registry, { ...buildWaiverConfig(), ...buildTypeFiles('long') });
  for (const files of commits) gate.repository.commit(files);
  return { ...gate, registry };
}

test.each([
  ['in the commit of the break', [WAIVED_BREAK, buildWaiverConfig()]],
  ['in a commit before it', [buildWaiverConfig(WAIVER), buildTypeFiles('string'), buildWaiverConfig()]],
  [
    'in a later commit, as after a rebase merge',
    [buildTypeFiles('string'), buildWaiverConfig(WAIVER), buildWaiverConfig()],
  ],
  ['before a safe edit', [WAIVED_BREAK, buildWaiverConfig(), buildTypeFiles('string', buildOptionalField('a'))]],
  [
    'for a removed field',
    [
      { 'User.avsc': buildUser(), ...buildWaiverConfig({ ...WAIVER, rule: 'field-removed-without-default' }) },
      buildWaiverConfig(),
    ],
  ],
])('a deleted waiver still accepts its break: %s', async (_, commits) => {
  const { report, registered } = await (await createScenario(...commits)).publish();
  expect(formatRegistrations(registered)).toEqual(['users-value v2']);
  expect(report.findings).toMatchObject([
    { waived: { reason: expect.stringMatching(/reads it \(waived in commit \w+\)/) } },
  ]);
});

test('the waiver that the gate offered applies, though the registry has an older type', async () => {
  const { repository, check, publish } = await createScenario(buildTypeFiles(['long', 'int']));
  repository.write(buildTypeFiles('string'));
  const [{ fingerprint }] = (await check({ registry: undefined, mode: 'FULL' })).findings;
  repository.commit(buildWaiverConfig({ ...WAIVER, fingerprint }));
  repository.commit(buildWaiverConfig());
  expect((await publish()).ok).toBe(true);
});

test.each([
  ['without a waiver', [buildTypeFiles('string')]],
  ['after its waiver was deleted', [buildWaiverConfig(WAIVER), buildWaiverConfig(), buildTypeFiles('string')]],
  [
    'with an expired waiver',
    [{ ...buildTypeFiles('string'), ...buildWaiverConfig({ ...WAIVER, until: '2001-01-01' }) }, buildWaiverConfig()],
  ],
  ['on top of a waived break of the same field', [WAIVED_BREAK, buildWaiverConfig(), buildTypeFiles('boolean')]],
  ['beside a waived break', [WAIVED_BREAK, buildWaiverConfig(), buildTypeFiles('string', buildRequiredField('a'))]],
  [
    'again, after a waived one was reverted',
    [WAIVED_BREAK, buildTypeFiles('long'), buildWaiverConfig(), buildTypeFiles('string')],
  ],
])('a break that reached main %s is not published', async (_, commits) => {
  expect(await (await createScenario(...commits)).publish()).toMatchObject({ ok: false, registered: [] });
});

test('a merged waiver does not accept a break in the change under test', async () => {
  const { repository, publish } = await createScenario(WAIVED_BREAK, buildWaiverConfig());
  repository.write(buildTypeFiles('boolean'));
  expect((await publish()).ok).toBe(false);
});

test('a break that the registry refuses is still not registered', async () => {
  const { registry, publish } = await createScenario(WAIVED_BREAK, buildWaiverConfig());
  registry.store.level = 'BACKWARD';
  await expect(publish()).rejects.toThrow('Nothing was registered: The registry refuses');
});
