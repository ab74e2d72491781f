import { expect, test } from 'vitest';
import {
  buildArray,
  buildEnum,
  buildRecord,
  buildTopicsConfig,
  buildTypeFiles,
  loadProject,
  MONEY,
  SHOP,
  TIER,
  USER,
  USER_ID,
} from '../support/project.js';

async function inferKind(type, extra = {}) {
  const { graph, kinds } = await loadProject({ ...SHOP, ...buildTypeFiles(type), ...extra });
  const { kind, decidedBy } = kinds.classify(graph.findDefinitions(type.name)[0]);
  return `${kind} by ${decidedBy}`;
}

const createPrimitiveFields = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`f${index}`, 'int']));

test.each([
  ['productId', { value: 'string' }, 'key'],
  ['AccountID', { id: 'long' }, 'key'],
  ['OrderKey', { user: USER_ID.name, line: 'int' }, 'key'],
  ['OrderKey', { user: USER.name }, 'entity'],
  ['Grid', { width: 'int' }, 'value-type'],
  ['Monkey', { name: 'string' }, 'value-type'],
  ['Tag', { id: 'long' }, 'entity'],
  ['OpenOrder', { note: 'string', order_id: 'long' }, 'entity'],
  ['Profile', { userId: 'long', bio: 'string' }, 'entity'],
  ['TraceContext', { traceId: 'string', spanId: 'string' }, 'value-type'],
  ['Header', { key: 'string', value: 'string' }, 'value-type'],
  ['Price', { amount: MONEY.name, tier: TIER.name }, 'value-type'],
  ['Address', { lines: buildArray('string'), city: ['null', 'string'] }, 'value-type'],
  ['Ledger', { entries: buildArray(MONEY.name) }, 'entity'],
  ['Five', createPrimitiveFields(5), 'value-type'],
  ['Six', createPrimitiveFields(6), 'entity'],
  ['Tree', { next: ['null', 'acme.x.Tree'] }, 'entity'],
])('%s %j is inferred to be %s', async (name, fields, kind) => {
  expect(await inferKind(buildRecord(`acme.x.${name}`, fields))).toBe(`${kind} by inference`);
});

test('a fixed is a value type, unless it is named like a key', async () => {
  expect(await inferKind({ type: 'fixed', name: 'acme.x.Md5', size: 16 })).toBe('value-type by inference');
  expect(await inferKind({ type: 'fixed', name: 'acme.x.DeviceId', size: 16 })).toBe('key by inference');
});

test('topics win over inference, and the config over topics', async () => {
  expect(await inferKind(MONEY, buildTopicsConfig({ rates: { key: MONEY.name } }))).toBe('key by topic');
  expect(await inferKind(MONEY, buildTopicsConfig({ rates: { value: 'acme.common.*' } }))).toBe('entity by topic');
  const declared = buildTopicsConfig({ rates: { value: MONEY.name } }, { sharing: { valueTypes: ['acme.common.*'] } });
  expect(await inferKind(MONEY, declared)).toBe('value-type by config');
});

test('a full name wins over a glob, and a glob leaves enums as they are', async () => {
  const config = buildTopicsConfig(
    {},
    { sharing: { valueTypes: ['acme.common.*', TIER.name], entities: [MONEY.name] } },
  );
  expect(await inferKind(MONEY, config)).toBe('entity by config');
  expect(await inferKind(buildEnum('acme.common.Colour', ['RED']), config)).toBe('enum by inference');
  expect(await inferKind(TIER, config)).toBe('value-type by config');
});
