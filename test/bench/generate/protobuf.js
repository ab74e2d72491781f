import { createRange, generateGrowingFile, generateRepository, writeFiles } from './repository.js';

const PRODUCTS = 50;

function createProtoFile(index, extraField = '') {
  const product = `product${index % PRODUCTS}`;
  const head = `syntax = "proto3";\n\npackage acme.${product};\n\n`;
  if (index < PRODUCTS) return [`acme/${product}/key.proto`, `${head}message AccountId {\n  int64 id = 1;\n}\n`];
  const fields = createRange(12).map(
    (number) =>
      `  // What field ${number} holds.\n  ${number % 2 ? 'string' : 'int64'} field${number} = ${number + 2};\n`,
  );
  return [
    `acme/${product}/entity${index}.proto`,
    `${head}import "acme/${product}/key.proto";\n\nmessage Entity${index} {\n  AccountId account_id = 1;\n${fields.join('')}${extraField}}\n`,
  ];
}

export function generateProtoRepository(directory) {
  generateRepository(directory, [
    [
      ['buf.yaml', 'version: v2\nbreaking:\n  use: [WIRE]\n'],
      ...createRange(1000).map((index) => createProtoFile(index)),
    ],
  ]);
  writeFiles(
    directory,
    createRange(10).map((offset) => createProtoFile(PRODUCTS + offset, '  string note = 20;\n')),
  );
}

const API_FILES = 60;

/** One of an API's files. `added` lists the fields that commits have added to it, as `[message, name]`. */
function createApiFile(index, added) {
  const imported = [...new Set([0, index >> 1, index - 3, index - 1])].filter((other) => other >= 0 && other < index);
  const getFieldType = (message, field) => {
    if (field % 4 === 3 && imported.length > 0)
      return `acme.api.part${imported[(message + field) % imported.length]}.v1.Message${(message + field) % 10}`;
    return ['string', 'int64', 'State', 'bytes'][field % 4];
  };
  const messages = createRange(index >= API_FILES - 3 ? 120 : 10).map((message) => {
    const names = [
      ...createRange(8).map((field) => `field${field}`),
      ...added.filter(([to]) => to === message).map(([, name]) => name),
    ];
    const fields = names.map(
      (name, field) =>
        `  // What ${name} holds, when it is set, and what a reader may assume.\n  ${getFieldType(message, field)} ${name} = ${field + 1};\n`,
    );
    return `message Message${message} {\n${fields.join('')}}\n`;
  });
  const lines = [
    `syntax = "proto3";\n\npackage acme.api.part${index}.v1;\n`,
    ...imported.map((other) => `import "acme/api/part${other}/v1/message.proto";`),
    '\nenum State {\n  STATE_UNSPECIFIED = 0;\n  STATE_OPEN = 1;\n}\n',
    ...messages,
  ];
  return [`acme/api/part${index}/v1/message.proto`, lines.join('\n')];
}

/** Shaped like temporalio/api: 60 files that import one another, three of them large, and 600 commits that add fields. */
export function generateProtoApi(directory) {
  const added = createRange(API_FILES).map(() => []);
  const addField = (index, commit) => {
    added[index].push([Math.floor(commit / 7) % 10, `added${commit}`]);
    return createApiFile(index, added[index]);
  };
  const first = [
    ['buf.yaml', 'version: v2\nbreaking:\n  use: [WIRE]\n'],
    ...createRange(API_FILES).map((index) => createApiFile(index, [])),
  ];
  const later = createRange(600).map((commit) => [
    addField(commit % 3 === 0 ? API_FILES - 1 - ((commit / 3) % 3) : (commit * 7) % (API_FILES - 3), commit),
  ]);
  generateRepository(directory, [first, ...later], [addField(52, 600), addField(API_FILES - 1, 601)]);
}

export function generateProtoLargeFile(directory, parts) {
  const fields = createRange(8).map((field) => `  string field${field} = ${field + 1};\n`);
  const formatMessage = (index) => `message Message${index} {\n${fields.join('')}}\n`;
  generateGrowingFile(
    directory,
    (count) => [
      'large.proto',
      `syntax = "proto3";\npackage acme;\nmessage Top { ${count > parts ? 'string added = 1;' : ''} }\n${createRange(count).map(formatMessage).join('')}`,
    ],
    parts,
  );
}

/** `length` files, each of which embeds the message of the one before it. The change edits the innermost. */
export function generateProtoChain(directory, length, breaks) {
  const createChainFile = (index, localFields = '  string label = 2;\n') => {
    const imports = index > 0 ? `import "acme/link${index - 1}.proto";\n\n` : '';
    const inner = index > 0 ? `  Link${index - 1} inner = 1;\n` : '';
    const text = `syntax = "proto3";\n\npackage acme;\n\n${imports}message Link${index} {\n${inner}${localFields}}\n`;
    return [`acme/link${index}.proto`, text];
  };
  const edit = breaks ? '  int64 label = 2;\n' : '  string label = 2;\n  string note = 3;\n';
  generateRepository(
    directory,
    [createRange(length).map((index) => createChainFile(index))],
    [createChainFile(0, edit)],
  );
}
