import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listFindings, ROOT, runCli, runCliForReport } from '../support/bundle.js';
import { createRepository } from '../support/repository.js';

/** An example as a repository with one commit. */
function openExample(name) {
  const repository = createRepository();
  cpSync(join(ROOT, 'examples', name), repository.dir, { recursive: true });
  repository.commit();
  const editFile = (path, from, to) => {
    expect(repository.read(path)).toContain(from);
    repository.write({ [path]: repository.read(path).replace(from, to) });
  };
  return {
    ...repository,
    edit: editFile,
    /** Puts a field before the one of the given name. */
    addField: (path, next, field) =>
      editFile(path, `{ "name": "${next}"`, `${JSON.stringify(field)},\n    { "name": "${next}"`),
    check: (...args) => runCliForReport(repository.dir, ['check', ...args]),
  };
}

const createNullableField = (name, type = 'string') => ({ name, type: ['null', type], default: null });

describe('bank', () => {
  test('has no findings', async () => {
    const { code, report } = await openExample('bank').check('--all');
    expect([code, listFindings(report)]).toEqual([0, []]);
  });

  test('a compatible change to Money needs a new revision of each event that contains it, and --fix raises them', async () => {
    const bank = openExample('bank');
    bank.addField('model/Money.avsc', 'currency', createNullableField('rate', 'double'));
    const { code, report } = await bank.check();
    expect([code, listFindings(report)]).toEqual([
      1,
      [
        'event-revision-not-raised acme.bank.event.MoneyDeposited',
        'event-revision-not-raised acme.bank.event.MoneyWithdrawn',
      ],
    ]);
    expect(report.findings[0].reach.topics).toEqual(['account-events']);

    expect((await bank.check('--fix')).code).toBe(0);
    const revisions = ['BankAccountCreated', 'MoneyDeposited', 'MoneyWithdrawn'].map(
      (name) => JSON.parse(bank.read(`events/${name}.avsc`)).revision,
    );
    expect(revisions).toEqual(['1', '2', '2']);
  });

  test('a command among the events is rejected', async () => {
    const bank = openExample('bank');
    bank.write({
      'events/Close.avsc': {
        type: 'record',
        name: 'acme.bank.event.CloseAccount',
        fields: [{ name: 'revision', type: 'int' }],
      },
    });
    expect(listFindings((await bank.check()).report)).toEqual(
      ['event-identifier-missing', 'event-name-not-past-tense', 'event-revision-as-field'].map(
        (rule) => `${rule} acme.bank.event.CloseAccount`,
      ),
    );
  });
});

describe('debezium', () => {
  const CUSTOMERS = 'schemas/customers-value.avsc';

  test('the repeated envelope is not a shared type, with or without the config', async () => {
    const debezium = openExample('debezium');
    expect(listFindings((await debezium.check('--all')).report)).toEqual([]);
    debezium.commit({ 'schema-gate.yml': null });
    expect(listFindings((await debezium.check('--all')).report)).toEqual([]);
  });

  test('a nullable column passes, and so does a connector upgrade for one table', async () => {
    const debezium = openExample('debezium');
    debezium.addField(CUSTOMERS, 'email', createNullableField('phone'));
    debezium.addField(CUSTOMERS, 'lsn', createNullableField('xmin', 'long'));
    const { code, report } = await debezium.check();
    expect([code, listFindings(report)]).toEqual([0, []]);
  });

  test('a NOT NULL column is one finding for `before` and `after`; a wider key and more partitions are caught', async () => {
    const debezium = openExample('debezium');
    debezium.addField(CUSTOMERS, 'email', { name: 'phone', type: 'string' });
    debezium.addField('schemas/orders-key.avsc', 'id', { name: 'tenant', type: 'int', default: 0 });
    debezium.edit('topics/orders.yaml', 'partitions: 6', 'partitions: 12');
    expect(listFindings((await debezium.check()).report)).toEqual([
      'field-added-without-default shop.public.customers.Value.phone',
      'key-changed shop.public.orders.Key',
      'topic-partitions-changed shop.public.orders',
    ]);
  });
});

describe('gradle, with no config', () => {
  const WEIGHT = 'catalog/src/main/resources/avro/Weight.avsc';

  test('modules are inferred as products, with their CODEOWNERS', async () => {
    const { stdout } = await runCli(openExample('gradle').dir, ['graph', '--format', 'json']);
    const { products, uses } = JSON.parse(stdout);
    expect(products.map(({ name, owners }) => [name, owners])).toEqual([
      ['com.acme.catalog', ['@acme/catalog']],
      ['com.acme.shipping', ['@acme/logistics']],
    ]);
    expect(uses.map(({ type, verdict }) => `${type} ${verdict}`)).toEqual([
      'com.acme.catalog.ProductId fine',
      'com.acme.catalog.Weight notice',
    ]);
  });

  test('a change to a shared type warns and names the other team; fixtures and build output are skipped', async () => {
    const gradle = openExample('gradle');
    gradle.addField(WEIGHT, 'grams', createNullableField('unit'));
    gradle.write({
      'shipping/src/test/resources/avro/ParcelLabel.avsc': '{',
      'catalog/build/resources/main/avro/Weight.avsc': '{',
    });
    const { code, report } = await gradle.check();
    expect([code, listFindings(report)]).toEqual([0, ['shared-type-changed com.acme.catalog.Weight']]);
    expect(report.findings[0]).toMatchObject({
      severity: 'warning',
      file: WEIGHT,
      line: 6,
      reach: { owners: ['@acme/catalog', '@acme/logistics'] },
    });
  });
});
