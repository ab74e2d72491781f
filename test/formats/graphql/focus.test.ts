import { expect, test, vi } from 'vitest';
import { graphql } from '../../../src/formats/graphql/index.js';
import { createSourceFile } from '../../../src/model/source.js';
import { createSeededRandom } from '../../support/avro-evolutions.js';
import { applyRandomEdit, createSchemaModel, linkApis, renderDefinitions } from '../../support/graphql-schemas.js';
import { runWithHistory } from '../../support/histories/index.js';
import { library } from '../../support/library.js';

const SEED_COUNT = Number(process.env.GRAPHQL_SEEDS ?? 40);

const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3")\n';

/** Each distributes the definitions of a model over files. */
const LAYOUTS = {
  'one file': (definitions) => ({ 'a/api.graphql': definitions.join('') }),
  'several files': ([query, ...types]) => ({
    'a/api.graphql': query,
    'a/types.graphql': types.slice(0, 4).join(''),
    'b/api.graphql': 'type Query { id: ID }',
    'b/types.graphql': types.slice(4).join(''),
  }),
  subgraphs: (definitions, otherDefinitions) => ({
    'a/api.graphql': LINK + definitions.join(''),
    'b/api.graphql': `${LINK}type Query { other: ID }\n${otherDefinitions.slice(1).join('')}`.replace(
      '  b: Int\n',
      '  b: Int @inaccessible\n',
    ),
  }),
};

/** The revisions, oldest first. */
function generateRevisions(seed, layout) {
  const random = createSeededRandom(seed);
  const models = [createSchemaModel(), createSchemaModel()];
  return Array.from({ length: 16 }, (_, index) => {
    for (let count = index === 15 ? 3 : 1; count > 0; count--) applyRandomEdit(models[0], random);
    applyRandomEdit(models[1], random);
    return LAYOUTS[layout](...models.map(renderDefinitions));
  });
}

function listNewBreaks(oldApi, baseApi, headApi) {
  const listBreaks = (api) =>
    graphql.compare(oldApi, api, { intermediateVersions: [baseApi] }).map(({ breaks }) => breaks[0]);
  const preexistingIds = listBreaks(baseApi).map(({ breakId }) => breakId);
  return listBreaks(headApi).flatMap(({ breakId, inherited }) =>
    inherited || preexistingIds.includes(breakId) ? [] : breakId,
  );
}

test.each(Object.keys(LAYOUTS))('in %s, a version has every new break of the versions that it represents', (layout) => {
  const counts = { skippedVersions: 0, skippedBreaks: 0 };
  for (let seed = 0; seed < SEED_COUNT; seed++) {
    const [head, ...versions] = generateRevisions(seed, layout)
      .map((files) => ({ files, api: linkApis(files).get('a.api') }))
      .reverse();
    const baseApi = versions[0].api;
    const focus = graphql.createEditFocus(baseApi, head.api);
    const breakIds = versions.map(({ api }) => listNewBreaks(api, baseApi, head.api));
    for (const [index, { api, files }] of versions.entries()) {
      const summaries = focus(api);
      if (!summaries) continue;
      const summarize = (texts) =>
        [...summaries].map(([path, summarizeFile]) => summarizeFile(createSourceFile(path, texts[path]))).join('\n');
      const summary = summarize(files);
      for (let older = index + 1; older < versions.length && summarize(versions[older].files) === summary; older++) {
        expect(
          breakIds[older].filter((id) => !breakIds[index].includes(id)),
          `seed ${seed}`,
        ).toEqual([]);
        counts.skippedVersions++;
        counts.skippedBreaks += breakIds[older].length;
      }
    }
  }
  expect(counts.skippedVersions).toBeGreaterThan(SEED_COUNT * 5);
  expect(counts.skippedBreaks).toBeGreaterThan(SEED_COUNT);
});

test.each(Object.keys(LAYOUTS))('in %s, a summary of bytes and a compacted API equal the originals', (layout) => {
  const decorations = [
    (text) => text,
    (text) => text.replaceAll('\n', '\r\n'),
    (text) => text.replaceAll(/^type /gm, '"""\né — 😀\n}\n"""\ntype '),
  ];
  const distinctSummaries = new Set();
  for (let seed = 0; seed < 6; seed++) {
    const [head, ...versions] = generateRevisions(seed, layout)
      .map((files) => Object.entries(files).map(([path, text]) => [path, decorations[seed % 3](text)]))
      .map((entries) => ({ entries, api: linkApis(Object.fromEntries(entries)).get('a.api') }))
      .reverse();
    const focus = graphql.createEditFocus(versions[0].api, head.api);
    for (const { entries, api } of versions) {
      const copy = graphql.compact(api)();
      expect(copy.getDigest()).toBe(api.getDigest());
      expect(copy.location.source).toEqual(api.location.source);
      expect(listNewBreaks(copy, versions[0].api, head.api)).toEqual(listNewBreaks(api, versions[0].api, head.api));
      for (const [path, text] of entries) {
        const summarize = focus(api)?.get(path);
        if (!summarize) continue;
        const summary = summarize.fromBytes(Buffer.from(text));
        expect(summary).toBe(summarize(createSourceFile(path, text)));
        expect(summarize.fromBytes(Buffer.from(`\ufeff${text}`))).toBeUndefined();
        distinctSummaries.add(summary);
      }
    }
  }
  expect(distinctSummaries.size).toBeGreaterThan(6);
});

test('a history of over 16 MiB reports a break against its oldest versions only', async () => {
  const padding = `"""é${' '.repeat(2 ** 20)}"""\nenum Padding {\n  A\n}\n`;
  const createRevision = (version, field) => ({
    'schema-gate.yml': 'apis: ["**/*.graphql"]',
    'api.graphql': `${padding}type Query {\n  item: Item\n  v${version}: Int\n}\ntype Item {\n  id: ID\n${field}}\n`,
  });
  const getField = (version) => (version < 6 ? `  size: ${version % 2 ? 'Int' : 'Int!'}\n` : '');
  const history = Array.from({ length: 26 }, (_, version) => createRevision(version, getField(version)));
  await runWithHistory([...history, createRevision(25, '  size: String\n')], async (options) => {
    const listFindings = async (walk) => {
      vi.stubEnv('SCHEMA_GATE_HISTORY', walk);
      return (await library.check(options).finally(vi.unstubAllEnvs)).findings;
    };
    const findings = await listFindings('focused');
    expect(findings.flatMap(({ path, against }) => against.map(() => path))).toEqual(Array(6).fill('api.Item.size'));
    expect(findings).toEqual(await listFindings('exhaustive'));
  });
});

test.each(Object.keys(LAYOUTS))('in %s, a focused check has the findings of an exhaustive one', async (layout) => {
  let findingCount = 0;
  for (const seed of [1, 2]) {
    const revisions = generateRevisions(seed, layout).map((files) => ({
      ...files,
      'schema-gate.yml': 'apis: ["**/*.graphql"]',
    }));
    await runWithHistory(revisions, async (options) => {
      const listFingerprints = async (walk) => {
        vi.stubEnv('SCHEMA_GATE_HISTORY', walk);
        const { findings } = await library.check(options).finally(vi.unstubAllEnvs);
        return findings.map(({ severity, path, fingerprint }) => `${severity} ${path} ${fingerprint}`);
      };
      const expected = await listFingerprints('exhaustive');
      expect(await listFingerprints('focused')).toEqual(expected);
      findingCount += expected.length;
    });
  }
  expect(findingCount).toBeGreaterThan(0);
});
