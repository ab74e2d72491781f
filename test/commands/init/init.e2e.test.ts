import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { findVersionedLayouts } from '../../../src/commands/init/layouts.js';
import { listFindings, runCli } from '../../support/bundle.js';
import { startRegistry } from '../../support/registries/index.js';
import { createRepository } from '../../support/repository.js';
import { buildField, buildOptionalField, buildRecordText, checkRepository, ID } from '../../support/schemas.js';

const WORKFLOW = '.github/workflows/schema-gate.yml';

const SHOP = {
  'schemas/users/User.avsc': buildRecordText('acme.users.User', buildField('userId', 'long'), buildField('name')),
  'schemas/orders/Order.avsc': buildRecordText('acme.orders.Order', ID),
  'schemas/login/v1/Login.avsc': buildRecordText('acme.logins.Login', ID),
  'schemas/login/v2/Login.avsc': buildRecordText('acme.logins.Login', ID, buildOptionalField('device')),
  'app/src/test/Fixture.avsc': buildRecordText('fixtures.Fixture', ID),
  '.github/CODEOWNERS': '/schemas/users/ @acme/identity\n',
};

describe('init', () => {
  it('writes a config and a workflow that pass, and that put the policy in force', async () => {
    const repository = createRepository(SHOP);
    expect(await runCli(repository.dir, ['init', '--action', 'acme/schema-gate@main'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('4 schema files and 3 products'),
    });
    const text = repository.read('schema-gate.yml');
    expect(parse(text)).toEqual({
      versioned: ['schemas/{subject}/v{version}/*.avsc'],
      products: { identity: { paths: ['schemas/users/**'] } },
      waivers: null,
    });
    expect(text).toContain('# CODEOWNERS: @acme/identity');
    expect(text).toContain('schemas/users/**');
    expect(parse(repository.read(WORKFLOW)).jobs['schema-gate'].steps[1]).toEqual({ uses: 'acme/schema-gate@main' });
    expect(listFindings(await checkRepository(repository))).toEqual([]);

    repository.commit();
    repository.write({
      'schemas/orders/Order.avsc': buildRecordText(
        'acme.orders.Order',
        ID,
        buildOptionalField('user', 'acme.users.User'),
      ),
    });
    expect((await checkRepository(repository)).findings).toMatchObject([{ rule: 'shared-entity', severity: 'error' }]);
  });

  it('overwrites nothing', async () => {
    const existing = {
      'schema-gate.yaml': 'mode: FULL\n',
      '.github/workflows/ci.yml': 'jobs:\n  a:\n    steps:\n      - uses: acme/schema-gate@main\n',
    };
    const repository = createRepository({ ...SHOP, ...existing });
    const { code, stdout } = await runCli(repository.dir, ['init']);
    expect([code, stdout.match(/^Kept /gm).length]).toEqual([0, 2]);
    expect(repository.git('status', '--porcelain')).toBe('');
  });

  it('works in a repository with no schemas and no commits', async () => {
    const repository = createRepository();
    expect((await runCli(repository.dir, ['init'])).stdout).toContain('replace OWNER/schema-gate');
    expect((await checkRepository(repository)).ok).toBe(true);
  });

  it("discovers each type's subject from a registry, and copies no secret", async () => {
    const registry = await startRegistry('confluent');
    registry.add('people-value', SHOP['schemas/users/User.avsc']);
    registry.add('acme.orders.Order', SHOP['schemas/orders/Order.avsc']);
    registry.add('elsewhere-value', buildRecordText('other.Thing', ID));
    const repository = createRepository(SHOP);
    expect(
      (
        await runCli(repository.dir, ['init', '--registry-url', registry.url], {
          SCHEMA_GATE_REGISTRY_TOKEN: 'hunter2',
        })
      ).code,
    ).toBe(0);
    expect(parse(repository.read('schema-gate.yml')).subjects).toEqual({ 'acme.users.User': ['people-value'] });
    expect(parse(repository.read(WORKFLOW))).toMatchObject({
      on: { merge_group: null },
      concurrency: expect.stringContaining('github.ref'),
    });
    expect(parse(repository.read(WORKFLOW)).jobs['schema-gate'].steps[1].with).toEqual({
      'registry-url': new URL(registry.url).href,
      'registry-token': ['$', '{{ secrets.REGISTRY_TOKEN }}'].join(''),
    });
  });

  it("maps JSON Schemas, leaves out other applications' subjects, and lets the user choose among several", async () => {
    const registry = await startRegistry('confluent');
    const view = { title: 'PageView', type: 'object' };
    registry.add('views-value', { ...view, description: 'Deployed' }, { type: 'JSON' });
    for (const subject of ['users-value', 'dc2.users-value', 'fraud-store-changelog-value', 'x-acme.users.User'])
      registry.add(subject, SHOP['schemas/users/User.avsc']);
    for (const subject of ['orders-value', 'refunds-value']) registry.add(subject, SHOP['schemas/orders/Order.avsc']);
    const repository = createRepository({ ...SHOP, 'web/page-view.schema.json': view });
    const { stdout } = await runCli(repository.dir, ['init', '--registry-url', registry.url]);
    const text = repository.read('schema-gate.yml');
    expect(parse(text).subjects).toEqual({ 'acme.users.User': ['users-value'], 'web.page-view': ['views-value'] });
    expect(text).toContain('  # acme.orders.Order: [orders-value, refunds-value]');
    expect(stdout).toContain('choose among the subjects');
  });

  it('writes a valid config when every mapping is left to the user', async () => {
    const registry = await startRegistry('confluent');
    for (const subject of ['orders-value', 'refunds-value']) registry.add(subject, SHOP['schemas/orders/Order.avsc']);
    const repository = createRepository(SHOP);
    await runCli(repository.dir, ['init', '--registry-url', registry.url]);
    expect((await checkRepository(repository)).ok).toBe(true);
  });

  it("maps the key and the value of Pulsar's key/value schema", async () => {
    const registry = await startRegistry('pulsar');
    const topic = registry.subjectOf('orders');
    const halves = {
      key: JSON.parse(SHOP['schemas/users/User.avsc']),
      value: JSON.parse(SHOP['schemas/orders/Order.avsc']),
    };
    const properties = { 'key.schema.type': 'AVRO', 'value.schema.type': 'AVRO' };
    registry.add(topic, halves, { type: 'KEY_VALUE', properties });
    const repository = createRepository(SHOP);
    await runCli(repository.dir, ['init', '--registry-url', registry.url]);
    expect(parse(repository.read('schema-gate.yml')).subjects).toEqual({
      'acme.orders.Order': [topic],
      'acme.users.User': [`${topic}#key`],
    });
  });

  it.each([
    [['s/user/v1/a.avsc', 's/user/v2/a.avsc', 's/order/v1/a.avsc'], ['s/{subject}/v{version}/*.avsc']],
    [['pkg/schema/7/0/a.avsc', 'pkg/schema/7/1/a.avsc'], ['pkg/schema/{version}/{version}/*.avsc']],
    [['s/user/1.schema.json', 's/user/2.schema.json'], ['s/{subject}/{version}.schema.json']],
    [['s/user-v1.avsc', 's/user-v2.avsc'], ['s/{subject}-v{version}.avsc']],
    [['s/user/v1/a.avsc', 's/order/v2/a.avsc'], []],
    [['acme/v1/a.proto', 'acme/v2/a.proto'], []],
    [['s/ipv4.avsc', 's/ipv6.avsc'], []],
  ])('finds the versioned layout of %j', (paths, patterns) => {
    expect(findVersionedLayouts(paths)).toEqual(patterns);
  });
});
