import { afterAll, beforeAll, expect, test } from 'vitest';
import { listFindings, runCli, runCliForReport } from '../../support/bundle.js';
import { CAPTURED, CDC } from '../../support/cdc.js';
import { createRepository } from '../../support/repository.js';
import { sendRequest, sendRequestOrThrow, startApicurio } from '../registries/servers.js';

const SUBJECT = 'db.public.orders-value';
let apicurio: Awaited<ReturnType<typeof startApicurio>>;

beforeAll(async () => {
  apicurio = await startApicurio();
  await sendRequestOrThrow('POST', `${apicurio.url}/apis/registry/v2/admin/rules`, {
    type: 'COMPATIBILITY',
    config: 'BACKWARD',
  });
});
afterAll(() => apicurio?.stop());

test('Apicurio rejects the schema as predicted, and accepts the fixed one', async () => {
  const { dir, write } = createRepository({ ...CAPTURED, 'schema-gate.yml': `mode: BACKWARD\n${CDC}` });
  const url = `${apicurio.url}/apis/registry/v2`;
  const headers = { 'x-registry-artifactid': SUBJECT, 'x-registry-artifacttype': 'AVRO' };
  // This is what the connector's converter does with each new schema.
  const registerSchema = async () =>
    (
      await sendRequest(
        'POST',
        `${url}/groups/default/artifacts?ifExists=UPDATE`,
        (
          await runCli(dir, ['show', SUBJECT])
        ).stdout,
        headers,
      )
    ).status;
  const runCheck = async (...args) =>
    (await runCliForReport(dir, ['check', '--base', 'main', '--registry-url', url, ...args])).report;
  expect(await registerSchema()).toBe(200);

  write({ 'db/V2__tags.sql': "ALTER TABLE orders ADD COLUMN tags text[] NOT NULL DEFAULT '{}';" });
  expect((await runCheck()).findings).toMatchObject([
    { rule: 'field-added-without-default', file: 'db/V2__tags.sql', refusedByRegistry: true },
  ]);
  expect(await registerSchema()).toBe(409);

  expect(listFindings(await runCheck('--fix'))).toEqual([]);
  expect(await registerSchema()).toBe(200);
});
