import { describe, expect, it } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  ID,
} from '../../support/schemas.js';

const createConfigFile = (text) => ({ 'schema-gate.yml': text });
const listRelaxations = ({ findings }) => findings.filter(({ rule }) => rule === 'gate-loosened');

async function checkConfigChange(before, after, files = buildUserFiles(buildField('email'))) {
  const repository = createRepository({ ...buildUserFiles(), ...(before !== undefined && createConfigFile(before)) });
  repository.write({ ...files, ...createConfigFile(after) });
  return checkRepository(repository);
}

const RELAXATIONS = [
  ['mode: FORWARD_TRANSITIVE', 'lowers the mode from FULL_TRANSITIVE to FORWARD_TRANSITIVE'],
  ['overrides: [{ paths: ["User.*"], mode: NONE }]', 'to NONE for "User.*"'],
  ['exclude: ["User.avsc"]', 'stops checking "User.avsc"'],
  ['include: ["schemas/**"]', 'stops checking "User.avsc"'],
  ['rules: { field-added-without-default: warning }', 'lowers "field-added-without-default" from error to warning'],
  ['rules: { field-added-without-default: off }', 'from error to off'],
];

describe('gate-loosened', () => {
  it.each(RELAXATIONS)('is an error when `%s` hides an error of the same change', async (text, what) => {
    const report = await checkConfigChange('', text);
    expect(report.ok).toBe(false);
    expect(listRelaxations(report)).toMatchObject([{ severity: 'error', file: 'schema-gate.yml', line: 1 }]);
    expect(listRelaxations(report)[0].message).toContain(what);
    expect(listRelaxations(report)[0].message).toContain('field-added-without-default at "acme.User.email"');
  });

  it.each(RELAXATIONS)('is a warning when `%s` hides nothing', async (text, what) => {
    const report = await checkConfigChange(undefined, text, buildUserFiles(buildOptionalField('email')));
    expect(report.ok).toBe(true);
    expect(listRelaxations(report)).toMatchObject([{ severity: 'warning', message: expect.stringContaining(what) }]);
  });

  it.each([
    ['mode: BACKWARD', 'mode: FULL'],
    ['exclude: [old]', 'exclude: []'],
    ['rules: { shared-enum: notice }', 'rules: { shared-enum: error }'],
    ['history: { since: main }', '# Nothing\n'],
    ['mode: FULL', '# Reworded\nmode: full'],
    [undefined, 'products: { users: { namespaces: [acme] } }'],
    [
      'waivers: [{ rule: key-changed, path: a.B, reason: x }]',
      'waivers: [{ rule: key-changed, path: a.B, reason: y, until: 2999-01-01 }]',
    ],
  ])('is not reported from `%s` to `%s`', async (before, after) => {
    expect(listFindings(await checkConfigChange(before, after, buildUserFiles(buildOptionalField('email'))))).toEqual(
      [],
    );
  });

  it('reports each of two relaxations that hide the same error', async () => {
    const report = await checkConfigChange('', 'mode: NONE\nexclude: ["*.avsc"]');
    expect(listRelaxations(report).map(({ path, severity }) => `${path} ${severity}`)).toEqual([
      'mode error',
      'exclude error',
    ]);
  });

  it('catches a history limit that hides a transitive break', async () => {
    const repository = createRepository(
      buildUserFiles(),
      buildUserFiles(buildField('email', 'string', { default: '' })),
    );
    repository.write({ ...buildUserFiles(buildField('email')), ...createConfigFile('history: { since: main }') });
    expect(listRelaxations(await checkRepository(repository))).toMatchObject([{ path: 'history', severity: 'error' }]);
  });

  it('catches deleting the config', async () => {
    const repository = createRepository({
      ...buildUserFiles(buildField('nick', 'string', { default: 'a' })),
      ...createConfigFile('rules: { default-changed: error }'),
    });
    repository.write({ ...buildUserFiles(buildField('nick', 'string', { default: 'b' })), 'schema-gate.yml': null });
    expect(listRelaxations(await checkRepository(repository))).toMatchObject([
      { severity: 'error', path: 'rules.default-changed' },
    ]);
  });

  it("takes its severity from the baseline's config, and cannot be waived", async () => {
    const off = 'mode: NONE\nrules: { gate-loosened: off }';
    expect((await checkConfigChange('', off)).ok).toBe(false);
    expect(
      (await checkConfigChange('', 'mode: NONE\nwaivers: [{ rule: gate-loosened, path: mode, reason: x }]')).ok,
    ).toBe(false);
    expect(listFindings(await checkConfigChange('rules: { gate-loosened: off }', off))).toEqual([]);
    expect((await checkConfigChange('rules: { gate-loosened: error }', 'mode: FULL', {})).ok).toBe(false);
  });

  describe('with products', () => {
    const PRODUCTS = 'products: { users: { namespaces: [users] }, orders: { namespaces: [orders] } }\n';
    async function checkEmbedding(text) {
      const repository = createRepository({
        ...createConfigFile(PRODUCTS),
        'User.avsc': buildRecordText('users.User', buildField('userId', 'long'), buildField('name')),
        'Order.avsc': buildRecordText('orders.Order', ID),
      });
      repository.write({
        'Order.avsc': buildRecordText('orders.Order', ID, buildOptionalField('user', 'users.User')),
        ...createConfigFile(text),
      });
      return checkRepository(repository);
    }

    it('lets a declared kind hide an error, with a warning', async () => {
      const report = await checkEmbedding(`${PRODUCTS}sharing: { valueTypes: [users.User] }`);
      expect(report.ok).toBe(true);
      expect(listRelaxations(report)).toMatchObject([
        { severity: 'warning', message: expect.stringContaining('shared-entity at "orders.Order.user"') },
      ]);
    });

    it.each(['products: { all: { namespaces: [users, orders] } }', '# None\n'])(
      'does not let `%s` hide one',
      async (text) => {
        expect(listRelaxations(await checkEmbedding(text))).toMatchObject([{ severity: 'error', path: 'products' }]);
      },
    );
  });

  it('lets a change fix a config that is invalid at the baseline', async () => {
    expect(listFindings(await checkConfigChange('mood: FULL', 'mode: FULL_TRANSITIVE', {}))).toEqual([]);
  });
});
