import { expect, test, vi } from 'vitest';
import { findSchemaByName, listComparedSchemas } from '../../../src/catalog/subjects.js';
import { protobuf } from '../../../src/formats/protobuf/index.js';
import { buildCatalog } from '../../support/memory.js';
import { generateProtobufHistory } from '../../support/protobuf-history.js';
import { scaleRunCount } from '../../support/run-count.js';
import { buildEdition, buildProto2, buildProto3, parseSubject, summariseDifferences } from './support.js';

const rejectReload = () => {
  throw new Error('the file was linked again');
};

const describeDifference = ({ rule, location, createExample, proposeFixes, ...properties }) => ({
  ...properties,
  rule: rule.id,
  location: [location.source.path, location.getSpan()],
  examples: ['backward', 'forward'].map((direction) => createExample?.(direction)),
  fixes: proposeFixes?.().map(({ description, edits }) => ({ description, edits })),
});

/** `versions` are newest first. */
const compareWithEachVersion = (versions, head) =>
  versions.map((version, index) =>
    protobuf
      .compare(version, head, {
        jsonSchemaPolicy: 'declared',
        intermediateVersions: versions.slice(0, index).reverse(),
      })
      .map(describeDifference),
  );

/** The differences of each subject at the last revision from its earlier versions. */
async function compareHistory(revisions, detacher?) {
  const [head, ...earlier] = await Promise.all(revisions.toReversed().map((files) => buildCatalog(files)));
  const paths = Object.keys(revisions.at(-1));
  const subjects = paths.flatMap((path) => listComparedSchemas(head, path));
  const versionsByRevision = earlier.map((catalog, revision) =>
    subjects.map(({ name }) => {
      const schema = paths.map((path) => findSchemaByName(catalog, path, name)).find(Boolean);
      return schema && detacher && revision > 0 ? detacher.detach(schema, rejectReload) : schema;
    }),
  );
  return subjects.flatMap((subject, index) =>
    compareWithEachVersion(
      versionsByRevision.flatMap((versions) => versions[index] ?? []),
      subject,
    ),
  );
}

async function expectSameDifferences(revisions) {
  const expected = await compareHistory(revisions);
  expect(await compareHistory(revisions, protobuf.createDetacher())).toEqual(expected);
  return expected.flat();
}

test.each(Array.from({ length: scaleRunCount(20) }, (_, seed) => seed))(
  'snapshots give the same differences, examples and fixes as linked files (seed %i)',
  async (seed) => {
    expect(await expectSameDifferences(generateProtobufHistory(seed))).not.toEqual([]);
  },
);

const buildTypes = (...names) => names.map((name) => `message ${name} { string id = 1; }`).join('\n');

test.each([
  [
    'the new name of a type existed beside the old one in only some versions',
    [buildTypes('Old'), buildTypes('Old', 'New'), buildTypes('Old')].map((types) =>
      buildProto3(`message M { Old value = 1; }\n${types}`),
    ),
    buildProto3(`message M { New value = 1; }\n${buildTypes('New')}`),
  ],
  [
    'only a feature of the file differs',
    ['IMPLICIT', 'LEGACY_REQUIRED', 'EXPLICIT'].map((presence) =>
      buildEdition(`option features.field_presence = ${presence};\nmessage M { string id = 1; }`),
    ),
    buildEdition('message M {}'),
  ],
  [
    'the file extends its own message',
    ['string', 'int32', 'bytes'].map((type) =>
      buildProto2(`message M { extensions 5 to 9; }\nextend M { optional ${type} id = 5; }`),
    ),
    buildProto2('message M { extensions 5 to 9; }\nextend M { optional double id = 5; }'),
  ],
  [
    'only one of two recursive types differs',
    ['string', 'int32', 'bytes'].map((type) =>
      buildProto3(`message M { map<string, N> children = 1; }\nmessage N { M parent = 1; ${type} id = 2; }`),
    ),
    buildProto3('message M { map<string, N> children = 1; }\nmessage N { M parent = 1; double id = 2; }'),
  ],
])('snapshots give the same differences where %s', async (_, oldTexts, headText) => {
  const revisions = [...oldTexts, oldTexts[0], headText].map((text) => ({ 'a.proto': text }));
  expect(await expectSameDifferences(revisions)).not.toEqual([]);
});

test('versions share the snapshot of a type that is the same in them', async () => {
  const detacher = protobuf.createDetacher();
  const [first, second] = await Promise.all(
    ['', 'bool flag = 2;'].map(async (field) => {
      const schema = await parseSubject(buildProto3(`message M { Item item = 1; ${field} }\n${buildTypes('Item')}`));
      return detacher.detach(schema, rejectReload).snapshot.restoreRoot();
    }),
  );
  expect(second).not.toBe(first);
  expect(second.members[0].type).toBe(first.members[0].type);
});

test('a detached version links its file again for any use but as the old version of a comparison', async () => {
  const [schema, other] = await Promise.all(
    ['string', 'int64'].map((type) => parseSubject(buildProto3(`// Kept.\nmessage M { ${type} id = 1; }`))),
  );
  const reload = vi.fn(() => schema);
  const detached = protobuf.createDetacher().detach(schema, reload);
  expect([detached.getDigest(), detached.location.source.path]).toEqual([schema.getDigest(), 'a.proto']);
  expect(reload).not.toHaveBeenCalled();
  expect(protobuf.toDocument(detached).text).toBe(protobuf.toDocument(schema).text);
  const differences = protobuf.compare(other, detached, { jsonSchemaPolicy: 'declared' });
  expect(summariseDifferences(differences)).toEqual(['field-type-changed acme.M.id']);
  expect(differences[0].location.source).toBe(schema.location.source);
});
