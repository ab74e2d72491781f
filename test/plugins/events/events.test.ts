import { describe, expect, test } from 'vitest';
import { applyEdits } from '../../../src/model/raw-finding.js';
import {
  buildEnum,
  buildRecord,
  buildTypeFiles,
  CONFIG,
  collectPolicyFindings,
  formatFindings,
  runPolicyAudit,
  runPolicyCheck,
} from '../../support/project.js';

const NAME = 'acme.bank.event.MoneyWithdrawn';
const FILE = 'event/MoneyWithdrawn.avsc';
const BANK = { [CONFIG]: { events: { types: ['acme.bank.event.*'] } } };
const createEventFiles = (fields = {}, attributes = { revision: '1' }, name = NAME) => ({
  [FILE]: buildRecord(name, { accountId: 'string', ...fields }, attributes),
});

function applyFirstFix({ proposeFixes }) {
  const [{ source, edits }] = proposeFixes();
  return JSON.parse(applyEdits(source.text, edits));
}

describe('a new event', () => {
  test('that follows the conventions has no findings, nor has any type outside `events.types`', async () => {
    expect(
      await runPolicyCheck(BANK, {
        ...createEventFiles(),
        ...buildTypeFiles(buildRecord('acme.bank.command.Withdraw')),
      }),
    ).toEqual([]);
  });

  test('needs a namespace', async () => {
    const files = { [CONFIG]: { events: { types: ['*Withdrawn'] } } };
    expect(await runPolicyCheck(files, createEventFiles({}, { revision: 1 }, 'MoneyWithdrawn'))).toEqual([
      'warning event-namespace-missing MoneyWithdrawn',
    ]);
  });

  test('needs a name in the past tense', async () => {
    const name = 'acme.bank.event.WithdrawMoney';
    expect(await runPolicyCheck(BANK, createEventFiles({}, { revision: 1 }, name))).toEqual([
      `warning event-name-not-past-tense ${name}`,
    ]);
  });

  test.each([
    [{ amount: 'long', valid: 'boolean' }, false],
    [{ eventId: 'string', correlation_id: 'string' }, false],
    [{ meta: buildRecord('acme.bank.Meta', { id: 'string' }) }, false],
    [{ id: 'string' }, true],
    [{ bank_account_id: 'string' }, true],
    [{ account: buildRecord('acme.bank.AccountId', { value: 'string' }) }, true],
    [{ meta: buildRecord('acme.bank.Meta', { aggregateId: 'string' }) }, true],
  ])('with the fields %j identifies its aggregate: %s', async (fields, identifies) => {
    const found = await runPolicyCheck(BANK, buildTypeFiles(buildRecord(NAME, fields, { revision: 1 })));
    expect(found).toEqual(identifies ? [] : [`warning event-identifier-missing ${NAME}`]);
  });

  test('needs a revision, and the fix sets one', async () => {
    const found = await collectPolicyFindings(BANK, createEventFiles({}, {}));
    expect(formatFindings(found)).toEqual([`error event-revision-missing ${NAME}`]);
    expect(applyFirstFix(found[0]).revision).toBe('1');
  });

  test.each([
    ['event-revision-missing', {}, { revision: '3.0-beta' }],
    ['event-revision-as-field', { revision: 'int' }, {}],
  ])('%s has no fix that would replace an existing revision', async (rule, fields, attributes) => {
    const found = await collectPolicyFindings(BANK, createEventFiles(fields, attributes));
    expect(formatFindings(found)).toEqual([`error ${rule} ${NAME}`]);
    expect(found[0].proposeFixes).toBeUndefined();
  });

  test('has its revision on the schema; a field of that name is then only data', async () => {
    expect(await runPolicyCheck(BANK, createEventFiles({ revision: 'int' }, {}))).toEqual([
      `error event-revision-as-field ${NAME}`,
    ]);
    expect(await runPolicyCheck(BANK, createEventFiles({ revision: 'int' }))).toEqual([]);
  });

  test('sibling keys, enums and nested types are not events, but those in an envelope are', async () => {
    const location = buildRecord('acme.bank.event.Place', { city: 'string' });
    const parts = buildTypeFiles(
      location,
      buildRecord('acme.bank.event.CardId', { id: 'long' }),
      buildEnum('acme.bank.event.Channel', ['ATM']),
    );
    const method = [buildRecord('acme.bank.event.Card'), buildRecord('acme.bank.event.Cheque')];
    expect(await runPolicyCheck(BANK, { ...parts, ...createEventFiles({ location: location.name, method }) })).toEqual(
      [],
    );
    const inner = buildRecord('acme.bank.event.FeeCharged', { accountId: 'string' });
    expect(await runPolicyCheck(BANK, createEventFiles({ cause: ['null', inner] }))).toEqual([
      `error event-revision-missing ${inner.name}`,
    ]);
  });
});

describe('a changed event', () => {
  const NOT_RAISED = `error event-revision-not-raised ${NAME}`;

  test.each([
    ['1', '2', true],
    ['9', '10', true],
    [9, '10', true],
    ['1.9', '1.10', true],
    ['1', '1', false],
    ['1', '1.0', false],
    ['10', '9', false],
  ])('revision %j to %j is an increase: %s', async (from, to, isRaised) => {
    const found = await runPolicyCheck(
      { ...BANK, ...createEventFiles({}, { revision: from }) },
      createEventFiles({ note: 'string' }, { revision: to }),
    );
    expect(found).toEqual(isRaised ? [] : [NOT_RAISED]);
  });

  test.each([
    ['9', '10'],
    [3, 4],
    ['1.9', '1.10'],
  ])('the fix raises %j to %j', async (revision, next) => {
    const [found] = await collectPolicyFindings(
      { ...BANK, ...createEventFiles({}, { revision }) },
      createEventFiles({ note: 'string' }, { revision }),
    );
    expect(applyFirstFix(found).revision).toBe(next);
  });

  test('a change to a type in it, in another file, counts', async () => {
    const createPlaceFiles = (fields) => buildTypeFiles(buildRecord('acme.bank.Place', fields));
    const found = await collectPolicyFindings(
      { ...BANK, ...createPlaceFiles({ city: 'string' }), ...createEventFiles({ location: 'acme.bank.Place' }) },
      createPlaceFiles({ town: 'string' }),
    );
    expect(formatFindings(found)).toEqual([NOT_RAISED]);
    expect(found[0].message).toContain('contains "acme.bank.Place", which adds "town" and drops "city"');
  });

  test('documentation and moving the file do not count, but a lower revision does', async () => {
    const files = { ...BANK, ...createEventFiles({}, { revision: '2' }) };
    const documented = createEventFiles({}, { revision: '2', doc: 'Cash left.' })[FILE];
    expect(await runPolicyCheck(files, { [FILE]: null, 'moved.avsc': documented })).toEqual([]);
    expect(await runPolicyCheck(files, createEventFiles())).toEqual([NOT_RAISED]);
  });

  test('losing its revision is reported, and the fix continues the count', async () => {
    const found = await collectPolicyFindings(
      { ...BANK, ...createEventFiles({}, { revision: '4' }) },
      createEventFiles({ note: 'string' }, {}),
    );
    expect(formatFindings(found)).toEqual([`error event-revision-missing ${NAME}`]);
    expect(applyFirstFix(found[0]).revision).toBe('5');
  });

  test.each(['acme.bank.event.CashWithdrawn', 'acme.ledger.MoneyWithdrawn'])(
    'it cannot become %s, even with an alias',
    async (name) => {
      expect(
        await runPolicyCheck(
          { ...BANK, ...createEventFiles() },
          createEventFiles({}, { revision: '2', aliases: [NAME] }, name),
        ),
      ).toEqual([`error event-renamed ${name}`]);
    },
  );

  test('where each version has a file, a new file needs a new revision', async () => {
    const createVersion = (number, fields, revision) => ({
      [`withdrawn/v${number}.avsc`]: createEventFiles(fields, { revision })[FILE],
    });
    const config = { [CONFIG]: { ...BANK[CONFIG], versioned: ['{subject}/v{version}.avsc'] } };
    const files = { ...config, ...createVersion(1, {}, 1), ...createVersion(2, { note: 'string' }, 2) };
    expect(await runPolicyCheck(files, createVersion(3, { fee: 'long' }, 2))).toEqual([NOT_RAISED]);
    expect(await runPolicyCheck(files, createVersion(3, { fee: 'long' }, 3))).toEqual([]);
  });

  test('it is exempt when only an internal topic carries it', async () => {
    const config = { ...BANK[CONFIG], products: { bank: { topics: { scratch: { value: NAME, internal: true } } } } };
    expect(
      await runPolicyCheck({ [CONFIG]: config, ...createEventFiles() }, createEventFiles({ note: 'string' })),
    ).toEqual([]);
  });
});

test('adopting the conventions reports nothing, and `all` lists the pre-existing violations', async () => {
  const name = 'acme.bank.event.Withdrawal';
  const createLegacyFiles = (fields) => buildTypeFiles(buildRecord(name, fields));
  expect(await runPolicyCheck(createLegacyFiles({}), { ...BANK, ...createLegacyFiles({ note: 'string' }) })).toEqual(
    [],
  );
  expect(await runPolicyAudit({ ...BANK, ...createLegacyFiles({}) })).toEqual([
    `error event-revision-missing ${name}`,
    `warning event-identifier-missing ${name}`,
    `warning event-name-not-past-tense ${name}`,
  ]);
});
