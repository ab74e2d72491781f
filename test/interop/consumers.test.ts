import { describe, expect, it } from 'vitest';
import { check } from '../../src/index.js';
import { createSeededRandom, generateAvroHistory } from '../support/avro-evolutions.js';
import { createRepository } from '../support/repository.js';
import { queryAvroOracle } from './support/avro.js';

// Each seed is a directory with a contract and a consumer's reader, so one check gives the gate's verdict on all of
// them.

const SEEDS = Array.from({ length: 400 }, (_, index) => index + 1);

const NAMESPACE = /(?<=")(acme\.shop|acme\.billing|other|moved\d+)(?=[."])/g;

/** Versions whose names no other seed has. */
const createVersions = (seed) => generateAvroHistory(seed, 3).map(({ text }) => text.replace(NAMESPACE, `s${seed}.$1`));

const containsDefinition = (type) => /"(record|enum|fixed)"/.test(JSON.stringify(type));

/** A copy that leaves out some fields, at any depth. Those that define a type stay, because others may refer to it. */
function dropSomeFields(text, seed) {
  const random = createSeededRandom(seed);
  const filterFields = (key, value) =>
    key === 'fields' && Array.isArray(value)
      ? value.filter(({ type }) => containsDefinition(type) || random.chance(0.6))
      : value;
  return JSON.stringify(JSON.parse(text), filterFields, 2);
}

const getFullName = (text) => {
  const { namespace, name } = JSON.parse(text);
  return `${namespace}.${name}`;
};

/** The cases with Java's verdicts, without those that Java cannot parse or whose reader is for another name. */
function addJavaVerdicts(cases, questionsOf) {
  const named = cases.filter(({ reader, subject }) => getFullName(reader) === getFullName(subject));
  const responses = queryAvroOracle(named.flatMap(questionsOf));
  return named.flatMap((testCase) => {
    const answers = responses.splice(0, questionsOf(testCase).length).map(({ compatible }) => compatible);
    return answers.includes(undefined) ? [] : { ...testCase, answers };
  });
}

const createCaseFiles = (cases, directory, side) =>
  Object.fromEntries(cases.map((testCase) => [`s${testCase.seed}/${directory}/schema.avsc`, testCase[side]]));

const createCaseConfig = (cases, mode) => ({
  'schema-gate.yml': {
    mode,
    consumers: Object.fromEntries(cases.map(({ seed }) => [`c${seed}`, { paths: [`s${seed}/reader`] }])),
  },
});

/** Java checks only whether records decode, so misreadings and removed fields are excluded. */
async function listFailingConsumers({ dir }) {
  const { findings } = await check({ cwd: dir, base: 'main' });
  const failures = findings.filter(
    ({ category, message }) => category === 'compatibility' && !message.includes('would misread'),
  );
  return new Set(failures.flatMap(({ consumers = [] }) => consumers.map(({ name }) => name)));
}

function expectAgreement(cases, failing, javaFails) {
  const disagreements = cases.filter((testCase) => failing.has(`c${testCase.seed}`) !== javaFails(testCase));
  const broken = cases.filter(javaFails).length;
  console.info(`Java agrees on ${cases.length - disagreements.length} of ${cases.length} readers; ${broken} break`);
  expect(disagreements.map(({ seed, answers }) => ({ seed, answers }))).toEqual([]);
  expect(broken).toBeGreaterThan(50);
  expect(cases.length - broken).toBeGreaterThan(50);
}

describe('generated readers', () => {
  it.each(['NONE', 'FULL_TRANSITIVE'])(
    "break on a producer's change exactly when Java says so, under %s",
    async (mode) => {
      const generated = SEEDS.map((seed) => {
        const [first, subject, next] = createVersions(seed);
        return { seed, subject, next, reader: dropSomeFields(seed % 3 === 0 ? first : subject, seed) };
      });
      const createRequests = ({ reader, subject, next }) => [subject, next].map((writer) => ({ reader, writer }));
      const cases = addJavaVerdicts(generated, createRequests).filter(({ answers: [readsBaseline] }) => readsBaseline);
      const repository = createRepository({
        ...createCaseConfig(cases, mode),
        ...createCaseFiles(cases, 'contract', 'subject'),
        ...createCaseFiles(cases, 'reader', 'reader'),
      });
      repository.write(createCaseFiles(cases, 'contract', 'next'));
      expectAgreement(cases, await listFailingConsumers(repository), ({ answers: [, readsNext] }) => !readsNext);
    },
  );

  it('are incompatible exactly when Java cannot read some version with them', async () => {
    const generated = SEEDS.map((seed) => {
      const [first, subject, next] = createVersions(seed);
      return { seed, first, subject, reader: dropSomeFields(seed % 3 === 0 ? next : subject, seed) };
    });
    const cases = addJavaVerdicts(generated, ({ reader, first, subject }) =>
      [first, subject].map((writer) => ({ reader, writer })),
    );
    const repository = createRepository(
      createCaseFiles(cases, 'contract', 'first'),
      createCaseFiles(cases, 'contract', 'subject'),
    );
    repository.write({ ...createCaseConfig(cases, 'FULL_TRANSITIVE'), ...createCaseFiles(cases, 'reader', 'reader') });
    expectAgreement(cases, await listFailingConsumers(repository), ({ answers }) => answers.includes(false));
  });
});
