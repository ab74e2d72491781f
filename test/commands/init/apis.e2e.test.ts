import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { listFindings, runCli } from '../../support/bundle.js';
import { createCliRunner } from '../../support/registries/cli.js';
import { startRegistry } from '../../support/registries/index.js';
import { formatRegistrations } from '../../support/registries/scenario.js';
import { createRepository } from '../../support/repository.js';

const ROOTS = {
  'api/pets.yaml': 'openapi: 3.0.3\npaths:\n  /pets: { $ref: "path.yaml" }\n',
  'graph/shop.graphql': 'type Query { pet: Pet }\n',
};
const createApiFragments = (...names) => ({
  'api/path.yaml': {
    get: { responses: { 200: { content: { 'application/json': { schema: { $ref: 'pet.yaml' } } } } } },
  },
  'api/pet.yaml': { type: 'object', required: names },
  'graph/pet.graphql': `type Pet { ${names.map((name) => `${name}: ID`).join(' ')} }\n`,
});
const createApiConfig = (rest) => ({ 'schema-gate.yml': { apis: ['api/pets.yaml', '**/*.graphql'], ...rest } });
const listRegistered = ({ report, stderr }) =>
  report ? formatRegistrations(report.publication.registered).sort() : stderr;
const BREAKS = ['graphql-breaking-change graph.shop.Pet.name', 'property-made-optional api.pet.pet.name'];

describe.each(['apicurio-v2', 'apicurio-v3'])('on %s', (kind) => {
  it('publishes each API as one document, and checks against what it published', async () => {
    const subjects = { 'api.pets': 'pets', 'graph.shop': 'shop' };
    const run = createCliRunner(await startRegistry(kind), {
      ...ROOTS,
      ...createApiFragments('id'),
      ...createApiConfig({ subjects, mode: 'FULL' }),
    });
    expect(listRegistered(await run('publish'))).toEqual(['pets v1', 'shop v1']);
    expect(listRegistered(await run('publish'))).toEqual([]);
    run.repository.write(createApiFragments('id', 'name'));
    expect(listRegistered(await run('publish'))).toEqual(['pets v2', 'shop v2']);
    run.repository.commit();
    run.repository.write(createApiFragments('id', 'age'));
    const { report } = await run('check');
    expect(listFindings(report)).toEqual(BREAKS);
    expect(report.findings.flatMap(({ against }) => against)).toEqual(['pets v2', 'shop v2']);
    expect((await run('publish')).code).toBe(1);
  });

  it('finds an artifact under the name that it generated', async () => {
    const run = createCliRunner(await startRegistry(kind), {
      ...ROOTS,
      ...createApiFragments('id', 'name'),
      ...createApiConfig({}),
    });
    expect(listRegistered(await run('publish'))).toEqual(['api.pets v1', 'graph.shop v1']);
    run.repository.write(createApiFragments('id'));
    const { report } = await run('check');
    expect(listFindings(report)).toEqual(BREAKS);
    expect(report.subjects.map(({ registrySubjects }) => registrySubjects)).toEqual([['api.pets'], ['graph.shop']]);
  });
});

it('checks APIs against git when the registry does not support them', async () => {
  const run = createCliRunner(await startRegistry('karapace'), {
    ...ROOTS,
    ...createApiFragments('id', 'name'),
    ...createApiConfig({}),
  });
  expect(listRegistered(await run('publish'))).toEqual([]);
  run.repository.write(createApiFragments('id'));
  expect(listFindings((await run('check')).report)).toEqual([
    ...BREAKS,
    'subject-not-registered api.pets',
    'subject-not-registered graph.shop',
  ]);
});

it('init suggests `apis`, excluding fixtures', async () => {
  const { dir } = createRepository({
    ...ROOTS,
    ...createApiFragments('id'),
    'test/fixtures/api.yaml': ROOTS['api/pets.yaml'],
  });
  await runCli(dir, ['init']);
  expect(readFileSync(join(dir, 'schema-gate.yml'), 'utf8')).toContain('\n# apis: [api/pets.yaml, "**/*.graphql"]\n');
});
