import { lstatSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { check } from '../../src/index.js';
import { listFindings, runCli } from '../support/bundle.js';
import { createRepository, createTemporaryDirectory, writeFiles } from '../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  checkRepository,
  ID,
  listErrors,
} from '../support/schemas.js';

const buildOrder = (type, ...fields) => buildRecordText('acme.Order', ID, buildField('amount', type), ...fields);
const buildMoney = (type) => `syntax = "proto3";\npackage common;\nmessage Money { ${type} units = 1; }\n`;
const buildInvoice = (fields = '') =>
  `syntax = "proto3";\npackage billing;\nimport "common/money.proto";\nmessage Invoice { common.Money total = 1; ${fields} }\n`;
const AMOUNT_CHANGED = 'field-type-changed acme.Order.amount';

/** Replaces whatever is at each path with a symbolic link. */
function writeSymlinks({ dir }, targets) {
  for (const [path, target] of Object.entries(targets)) {
    rmSync(join(dir, path), { recursive: true, force: true });
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    symlinkSync(target, join(dir, path));
  }
}

function createLinkedRepository(files, targets) {
  const repository = createRepository();
  writeSymlinks(repository, targets);
  repository.commit(files);
  return repository;
}

/** Checks the work tree, then commits it and checks the commit. Both must give the same findings. */
async function checkWorkTreeAndCommit(repository) {
  const report = await checkRepository(repository);
  const base = repository.git('rev-parse', 'HEAD');
  const head = repository.commit();
  expect(listFindings(await check({ cwd: repository.dir, baseCommit: base, head }))).toEqual(listFindings(report));
  return listFindings(report);
}

describe('a symbolic link to a file', () => {
  it.each(['data/order.txt', 'examples/Order.avsc'])('makes its target %s a contract', async (target) => {
    const repository = createLinkedRepository(
      { [target]: buildOrder('long') },
      { 'schemas/Order.avsc': `../${target}` },
    );
    repository.write({ [target]: buildOrder('string') });
    expect(await checkWorkTreeAndCommit(repository)).toEqual([AMOUNT_CHANGED]);
  });

  it.each(['Order.avsc', 'orders-value.avsc'])('named %s does not repeat a finding of its target', async (name) => {
    const repository = createLinkedRepository(
      { 'a/Order.avsc': buildOrder('long') },
      { [`b/${name}`]: '../a/Order.avsc' },
    );
    repository.write({ 'a/Order.avsc': buildOrder('string') });
    const report = await checkRepository(repository);
    expect(report.findings).toMatchObject([{ rule: 'field-type-changed', file: 'a/Order.avsc' }]);
    expect(report.skipped).toBeUndefined();
  });

  it('can be added and deleted without a finding', async () => {
    const repository = createRepository({ 'a/Order.avsc': buildOrder('long') });
    writeSymlinks(repository, { 'b/Order.avsc': '../a/Order.avsc' });
    expect(await checkWorkTreeAndCommit(repository)).toEqual([]);
    rmSync(join(repository.dir, 'b/Order.avsc'));
    expect(await checkWorkTreeAndCommit(repository)).toEqual([]);
  });

  it.each([
    ['long', []],
    ['string', [AMOUNT_CHANGED]],
  ])('is compared with the file that it replaces (%s)', async (type, expected) => {
    const repository = createRepository({ 'a/Order.avsc': buildOrder('long') });
    repository.write({ 'b/Order.avsc': buildOrder(type) });
    writeSymlinks(repository, { 'a/Order.avsc': '../b/Order.avsc' });
    expect(await checkWorkTreeAndCommit(repository)).toEqual(expected);
  });

  it.each([
    ['blue.avsc', 'green.avsc', [AMOUNT_CHANGED]],
    ['1.0.0.avsc', '2.0.0.avsc', []],
  ])('is retargeted from %s to %s', async (oldTarget, newTarget, expected) => {
    const files = { [oldTarget]: buildOrder('long'), [newTarget]: buildOrder('string') };
    const repository = createLinkedRepository(files, { 'current.avsc': oldTarget });
    writeSymlinks(repository, { 'current.avsc': newTarget });
    expect(await checkWorkTreeAndCommit(repository)).toEqual(expected);
  });

  it.each([false, true])('is followed in history (replaced by a file since: %s)', async (isReplaced) => {
    const repository = createLinkedRepository(
      { 'order.txt': buildOrder('long', buildOptionalField('note', 'string')) },
      { 'Order.avsc': 'order.txt' },
    );
    repository.commit({ 'order.txt': buildOrder('long') });
    if (isReplaced) {
      rmSync(join(repository.dir, 'Order.avsc'));
      repository.commit({ 'Order.avsc': buildOrder('long'), 'order.txt': null });
    }
    repository.write({ 'Order.avsc': buildOrder('long', buildOptionalField('note', 'int')) });
    expect(listFindings(await checkRepository(repository))).toEqual(['field-type-changed acme.Order.note']);
  });

  it('resolves relative references from the directory of its target', async () => {
    const buildFiles = (type) => ({
      'a/order.schema.json': { type: 'object', properties: { total: { $ref: 'money.schema.json' } } },
      'a/money.schema.json': { type: 'object', properties: { units: { type } } },
    });
    const repository = createLinkedRepository(buildFiles('integer'), {
      'b/orders-value.json': '../a/order.schema.json',
    });
    repository.write(buildFiles('string'));
    expect(listErrors(await checkRepository(repository, '--all'))).toEqual(['field-type-changed a.money.units']);
  });

  it('is not replaced by `--fix`', async () => {
    const repository = createLinkedRepository({ 'order.txt': buildOrder('long') }, { 'Order.avsc': 'order.txt' });
    repository.write({ 'order.txt': buildOrder('long', buildField('note', ['null', 'string'])) });
    expect((await runCli(repository.dir, ['check', '--fix'])).code).toBe(1);
    expect(lstatSync(join(repository.dir, 'Order.avsc')).isSymbolicLink()).toBe(true);
  });

  it('is followed in a checkout with `core.symlinks=false`', async () => {
    const repository = createLinkedRepository({ 'order.txt': buildOrder('long') }, { 'Order.avsc': 'order.txt' });
    repository.git('config', 'core.symlinks', 'false');
    rmSync(join(repository.dir, 'Order.avsc'));
    repository.git('checkout', '--', 'Order.avsc');
    repository.write({ 'order.txt': buildOrder('string') });
    expect(listFindings(await checkRepository(repository))).toEqual([AMOUNT_CHANGED]);
  });

  it.each(['ignored/Order.avsc', '.git/Order.avsc', 'missing.avsc', 'Order.avsc', '../Order.avsc'])(
    'is not followed to %s',
    async (target) => {
      const repository = createRepository({ '.gitignore': 'ignored\n' });
      repository.write({ 'ignored/Order.avsc': buildOrder('long'), '.git/Order.avsc': buildOrder('long') });
      writeSymlinks(repository, { 'Order.avsc': target });
      expect(await checkWorkTreeAndCommit(repository)).toEqual(['link-not-followed Order.avsc']);
    },
  );
});

describe('a symbolic link to a directory', () => {
  const FILES = { 'shared/types/money.proto': buildMoney('int64'), 'billing/invoice.proto': buildInvoice() };
  const LINKS = { 'billing/common': '../shared/types' };

  it('resolves imports, and reports an edit once', async () => {
    const repository = createLinkedRepository(FILES, LINKS);
    repository.write({
      'shared/types/money.proto': buildMoney('string'),
      'billing/invoice.proto': buildInvoice('string id = 2;'),
    });
    expect((await checkRepository(repository)).findings).toMatchObject([
      { rule: 'field-type-changed', file: 'shared/types/money.proto', affects: ['billing.Invoice'] },
      { rule: 'shared-type-changed' },
    ]);
  });

  it('changes the importing schemas when it is retargeted', async () => {
    const repository = createLinkedRepository({ ...FILES, 'shared/next/money.proto': buildMoney('string') }, LINKS);
    writeSymlinks(repository, { 'billing/common': '../shared/next' });
    expect(await checkWorkTreeAndCommit(repository)).toContain('field-type-changed common.Money.units');
  });

  it('is followed in history after a directory has replaced it', async () => {
    const repository = createLinkedRepository(
      { 'examples/Order.avsc': buildOrder('long', buildOptionalField('note', 'string')) },
      { schemas: 'examples' },
    );
    rmSync(join(repository.dir, 'schemas'));
    repository.commit({ 'schemas/Order.avsc': buildOrder('long') });
    repository.write({ 'schemas/Order.avsc': buildOrder('long', buildOptionalField('note', 'int')) });
    expect(listFindings(await checkRepository(repository))).toEqual(['field-type-changed acme.Order.note']);
  });

  it('can lead to its own ancestor', async () => {
    const repository = createLinkedRepository({ 'Order.avsc': buildOrder('long') }, { 'a/root': '..', self: '.' });
    repository.write({ 'Order.avsc': buildOrder('string') });
    expect(await checkWorkTreeAndCommit(repository)).toEqual([AMOUNT_CHANGED]);
  });

  it('is not read outside the repository for a path that the index still lists', async () => {
    const repository = createRepository({ 'types/Order.avsc': buildOrder('long') });
    writeSymlinks(repository, {
      types: writeFiles(createTemporaryDirectory(), { 'Order.avsc': buildOrder('string') }),
    });
    expect((await runCli(repository.dir, ['show', 'acme.Order'])).code).toBe(2);
  });
});

describe('`compare`', () => {
  it('resolves an import through a symbolic link', async () => {
    const repository = createLinkedRepository(
      {
        'shared/money.proto': buildMoney('int64'),
        'old.proto': buildInvoice(),
        'new.proto': buildInvoice('string id = 2;'),
      },
      { 'common/money.proto': '../shared/money.proto' },
    );
    const { stdout } = await runCli(repository.dir, ['compare', 'old.proto', 'new.proto', '--format', 'json']);
    expect(JSON.parse(stdout)).toMatchObject({ ok: true, findings: [] });
  });
});
