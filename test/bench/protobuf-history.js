// Long Protobuf histories, shaped like temporalio/api under `--all` and like envoyproxy/data-plane-api.
import assert from 'node:assert/strict';
import { generateEvolvingApis } from './generate/protobuf-api.js';
import { createRange, generateRepository } from './generate/repository.js';

const FILE_COUNT = 200;
const COMMIT_COUNT = 4000;
const COMMENT = '  // What the field holds, when it is set, and what a reader may assume about it.\n'.repeat(12);

/** Each file embeds two others, and a type from a library that the repository lacks. */
function createConfigFile(index, fieldCount) {
  const embedded = [2 * index + 1, 2 * index + 2].filter((other) => other < FILE_COUNT);
  const fields = [
    'library.core.Entry entry',
    ...embedded.map((other) => `Config${other} config${other}`),
    ...createRange(fieldCount).map((field) => `string field${field}`),
  ];
  const lines = [
    'syntax = "proto3";\npackage proxy.config;\nimport "library/core/entry.proto";',
    ...embedded.map((other) => `import "proxy/config/config${other}.proto";`),
    `message Config${index} {`,
    ...fields.map((field, position) => `${COMMENT}  ${field} = ${position + 1};`),
    '}\n',
  ];
  return [`proxy/config/config${index}.proto`, lines.join('\n')];
}

function generateProxyConfig(directory) {
  const fieldCounts = createRange(FILE_COUNT).map(() => 10);
  const addField = (index) => createConfigFile(index, ++fieldCounts[index]);
  const first = fieldCounts.map((count, index) => createConfigFile(index, count));
  const later = createRange(COMMIT_COUNT).map((commit) => [addField((commit * 7) % FILE_COUNT)]);
  generateRepository(directory, [first, ...later], [addField(3)]);
}

const verify = ({ subjects }) => assert.ok(subjects.some(({ versionsChecked }) => versionsChecked >= 20));

const createAllWorkload = (buildGateCommand, apiCount, commitCount) => ({
  title: `\`--all\` on ${(650 * apiCount).toLocaleString('en')} Protobuf types and ${commitCount.toLocaleString('en')} commits`,
  generate: (directory) => generateEvolvingApis(directory, apiCount, commitCount),
  command: buildGateCommand('check', '--all'),
  exitCodes: [1],
  verify: ({ subjects }) => assert.ok(subjects.some(({ versionsChecked }) => versionsChecked > commitCount / 4)),
});

export const createProtobufHistoryWorkloads = (buildGateCommand) => ({
  // The size of temporalio/api, then ten times its history and ten times its API.
  'protobuf-api-all': createAllWorkload(buildGateCommand, 1, 650),
  'protobuf-api-all-long': createAllWorkload(buildGateCommand, 1, 6500),
  'protobuf-api-all-wide': createAllWorkload(buildGateCommand, 10, 650),
  'protobuf-library-imports': {
    title: '200 `.proto` files that import a missing library, with 4,000 commits; 1 changed',
    generate: generateProxyConfig,
    peers: () => ({ '`--mode FULL`': buildGateCommand('check', '--mode', 'FULL') }),
    verify,
  },
});
