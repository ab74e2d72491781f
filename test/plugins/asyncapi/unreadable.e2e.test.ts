import { expect, test } from 'vitest';
import { buildObjectSchema, buildRef, checkLastRevision, toYaml } from '../../support/asyncapi.js';

const TYPE_CHANGED = 'error field-type-changed asyncapi.Lent.days';
const GONE = buildRef('#/components/gone');
const buildMessage = (days) => ({ payload: buildObjectSchema({ 'days!': days }) });
const buildFiles = (days, fines, rest = {}) => ({
  'asyncapi.yaml': toYaml({
    asyncapi: '3.0.0',
    channels: { loans: { messages: { Lent: buildMessage(days) } }, fines },
    ...rest,
  }),
  'invalid.yaml': 'type: [\n',
});
const FINES = { messages: { Fined: buildMessage('integer') } };

test.each([
  ['channel "fines"', GONE, {}],
  ['channel "fines"', { 'x-deprecated': { until: 'soon' } }, {}],
  ['message "Fined" of channel "fines"', { messages: { Fined: GONE } }, {}],
  [
    'message "Fined" of channel "fines"',
    { messages: { Fined: { payload: buildObjectSchema({ sum: buildRef('invalid.yaml') }) } } },
    {},
  ],
  ['operation "fine"', FINES, { operations: { fine: { action: 'send', channel: GONE } } }],
  ['servers', FINES, { servers: { main: GONE } }],
])('a pre-existing failure leaves only %s unchecked', async (element, fines, rest) => {
  const { found, report } = await checkLastRevision([
    buildFiles('integer', fines, rest),
    buildFiles('string', fines, rest),
  ]);
  expect(found).toEqual([TYPE_CHANGED, 'warning topic-document-invalid asyncapi.yaml']);
  expect(report.findings.find(({ severity }) => severity === 'warning').message).toContain(`The ${element} of`);
});

test.each([GONE, { messages: { Fined: GONE } }])(
  'a new failure is one error, although the baseline has another',
  async (fines) => {
    const rest = { servers: { main: GONE } };
    const { found } = await checkLastRevision([buildFiles('integer', FINES, rest), buildFiles('integer', fines, rest)]);
    expect(found).toEqual(['error topic-document-invalid asyncapi.yaml']);
  },
);

test('a pre-existing failure does not excuse a schema that becomes invalid', async () => {
  const { found } = await checkLastRevision([buildFiles('integer', GONE), buildFiles({ properties: 5 }, GONE)]);
  expect(found).toContain('error schema-invalid asyncapi.Lent.days');
});

test('repairing a message adds no key to its topic', async () => {
  const buildKeyed = (key) => ({ ...buildMessage('integer'), bindings: { kafka: { key: { type: key } } } });
  const buildRevision = (Waived) => buildFiles('integer', { messages: { Fined: buildKeyed('string'), Waived } });
  expect((await checkLastRevision([buildRevision(GONE), buildRevision(buildKeyed('integer'))])).found).toEqual([]);
});

const LIBRARY = {
  'asyncapi.yaml': toYaml({ asyncapi: '3.0.0', components: { messages: { Lent: buildMessage('integer') } } }),
};
const UNREADABLE = 'error contract-unreadable asyncapi.yaml';
const editDocument = (files, edit) => ({ ...files, 'asyncapi.yaml': edit(files['asyncapi.yaml']) });

test.each([
  [
    'with topics',
    {
      ...buildFiles('integer', FINES),
      'schema-gate.yml': 'products: { library: { topics: { loans: {}, fines: {} } } }',
    },
  ],
  ['with no channels', LIBRARY],
])('a document %s that becomes a template fails', async (_, files) => {
  const { found } = await checkLastRevision([files, editDocument(files, (text) => `${text}id: {{ .id }}-1\n`)]);
  expect(found).toEqual([UNREADABLE]);
});

test('a placeholder in quotes passes, unless it hides the AsyncAPI version', async () => {
  expect(
    (await checkLastRevision([LIBRARY, editDocument(LIBRARY, (text) => `${text}id: "{{ .id }}"\n`)])).found,
  ).toEqual([]);
  const hidden = editDocument(LIBRARY, (text) => text.replace('3.0.0', '"{{ .version }}"'));
  expect((await checkLastRevision([LIBRARY, hidden])).found).toEqual([UNREADABLE]);
});

test('the report lists the deprecation of a topic in the config', async () => {
  const buildRevision = (topic) => ({
    'schema-gate.yml': toYaml({ products: { library: { topics: { loans: topic } } } }),
  });
  const { report } = await checkLastRevision([
    buildRevision({}),
    buildRevision({ deprecated: { until: '2999-01-01' } }),
  ]);
  expect(report.changes).toMatchObject([{ kind: 'added', element: 'deprecation', after: 'until 2999-01-01', line: 5 }]);
});
