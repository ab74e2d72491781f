import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { listFindings, ROOT, runCliForReport } from '../../support/bundle.js';
import { startRegistry } from '../../support/registries/index.js';
import { createRepository } from '../../support/repository.js';
import { checkRepository } from '../../support/schemas.js';

const USER = 'users/User.avsc';
const RECIPIENT = 'src/main/avro/Recipient.avsc';

function openExample(name) {
  const repository = createRepository();
  cpSync(join(ROOT, 'examples/consumers', name), repository.dir, { recursive: true });
  repository.commit();
  return repository;
}

/** The shop, with the mailer checked out where the manual's workflow puts it. */
function openShopExample() {
  const [, workflow] = /```yaml\n(name: .*?)```/s.exec(readFileSync(join(ROOT, 'docs/consumers.md'), 'utf8'));
  const { path } = parse(workflow).jobs['schema-gate'].steps.find((step) => step.with?.repository).with;
  const repository = openExample('shop');
  repository.git('clone', '--quiet', openExample('mailer').dir, path);
  return repository;
}

function editFields(text, edit) {
  const schema = JSON.parse(text);
  return JSON.stringify({ ...schema, fields: edit(schema.fields) }, null, 2);
}

function checkFieldRemoval(name) {
  const repository = openShopExample();
  repository.write({
    [USER]: editFields(repository.read(USER), (fields) => fields.filter((field) => field.name !== name)),
  });
  return checkRepository(repository);
}

test('the example has no findings as it is', async () => {
  expect(await checkRepository(openShopExample(), '--all')).toMatchObject({ findings: [], readersChecked: 2 });
});

test('a required field that no consumer reads can be removed', async () => {
  expect(await checkFieldRemoval('pager')).toMatchObject({
    ok: true,
    findings: [{ severity: 'notice', message: expect.stringContaining('Checked: "billing", "mailer"') }],
  });
});

test('an optional field that billing reads cannot be removed', async () => {
  expect((await checkFieldRemoval('vatNumber')).findings).toMatchObject([
    {
      rule: 'consumer-loses-field',
      consumers: [{ name: 'billing', file: 'services/billing/src/main/avro/User.avsc', line: 7 }],
      reach: { ownersByConsumer: { billing: ['@acme/billing'] } },
    },
  ]);
});

test('a field that the second repository reads cannot be removed', async () => {
  expect((await checkFieldRemoval('email')).findings).toMatchObject([
    {
      rule: 'field-removed-without-default',
      severity: 'error',
      consumers: [{ name: 'mailer', file: `checkouts/mailer/${RECIPIENT}`, line: 7 }],
      reach: { ownersByConsumer: { mailer: ['@acme/growth'] } },
    },
  ]);
});

test('the second repository checks its own reader against the registry', async () => {
  const registry = await startRegistry('confluent');
  registry.add('users-value', openExample('shop').read(USER));
  const mailer = openExample('mailer');
  const checkFieldAddition = async (field) => {
    mailer.git('checkout', '--quiet', '--', '.');
    mailer.write({ [RECIPIENT]: editFields(mailer.read(RECIPIENT), (fields) => [...fields, field]) });
    return listFindings((await runCliForReport(mailer.dir, ['check', '--registry-url', registry.url])).report);
  };
  expect(await checkFieldAddition({ name: 'userId', type: 'long' })).toEqual([]);
  expect(await checkFieldAddition({ name: 'phone', type: 'string' })).toEqual([
    'reader-incompatible acme.mailer.Recipient.phone',
  ]);
});
