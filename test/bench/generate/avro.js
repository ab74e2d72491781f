import { createRange, formatJson, generateGrowingFile, generateRepository, writeFiles } from './repository.js';

const PRODUCTS = 50;
const CHANGED = 20;
const TYPES = ['string', 'long', 'int', 'double', 'boolean', { type: 'long', logicalType: 'timestamp-millis' }];

/** Every version is as large as the last: it has an optional field of its own in place of the one before. */
function createAvroFields(count, version) {
  const fields = createRange(count).map((index) => ({
    name: `field${index}`,
    type: TYPES[index % TYPES.length],
    doc: `What field ${index} holds.`,
  }));
  return [...fields, { name: `note${version}`, type: ['null', version % 2 ? 'string' : 'long'], default: null }];
}

/** Each product has a key; each of its entities contains that key and the first product's. */
function createAvroSchemaFile(index, version) {
  const namespace = `acme.product${index % PRODUCTS}`;
  const directory = `schemas/product${index % PRODUCTS}`;
  if (index < PRODUCTS) {
    return [
      `${directory}/AccountId.avsc`,
      formatJson({ type: 'record', name: 'AccountId', namespace, fields: [{ name: 'id', type: 'long' }] }),
    ];
  }
  const keys = [
    { name: 'accountId', type: 'AccountId' },
    { name: 'ownerId', type: 'acme.product0.AccountId' },
  ];
  return [
    `${directory}/Entity${index}.avsc`,
    formatJson({
      type: 'record',
      name: `Entity${index}`,
      namespace,
      fields: [...keys, ...createAvroFields(12, version)],
    }),
  ];
}

/** The schemas that `generateAvroMonorepo` and `generateAvroFanOut` change. */
export const CHANGED_PATHS = createRange(CHANGED).map((offset) => createAvroSchemaFile(PRODUCTS + offset, 0)[0]);

const createChangedFiles = (version) =>
  createRange(CHANGED).map((offset) => createAvroSchemaFile(PRODUCTS + offset, version));

/** Twenty schemas have `versions` committed versions each, and one more in the work tree. */
export function generateAvroMonorepo(directory, { schemas, versions }) {
  const first = createRange(schemas).map((index) => createAvroSchemaFile(index, 0));
  generateRepository(
    directory,
    [first, ...createRange(versions - 1).map((version) => createChangedFiles(version + 1))],
    createChangedFiles(versions),
  );
}

function appendField([path, text], field) {
  const schema = JSON.parse(text);
  return [path, formatJson({ ...schema, fields: [...schema.fields, field] })];
}

/** As `generateAvroMonorepo`, but 14 schemas of its own product embed each changed type, and one change breaks. */
export function generateAvroFanOut(directory) {
  const first = createRange(5000).map((index) => {
    const [row, product] = [Math.floor(index / PRODUCTS), index % PRODUCTS];
    const embeds = product < CHANGED && row >= 2 && row < 16;
    const file = createAvroSchemaFile(index, 0);
    return embeds ? appendField(file, { name: 'part', type: `Entity${PRODUCTS + product}` }) : file;
  });
  const [broken, ...compatible] = createChangedFiles(50);
  generateRepository(
    directory,
    [first, ...createRange(49).map((version) => createChangedFiles(version + 1))],
    [appendField(broken, { name: 'withoutDefault', type: 'string' }), ...compatible],
  );
}

/** 1,000 schemas, and 60 commits that each change three of the same twenty. */
export function generateAvroSteadyHistory(directory) {
  const createCommitFiles = (version) =>
    createRange(3).map((at) => createAvroSchemaFile(PRODUCTS + ((version * 3 + at) % CHANGED), version));
  const first = createRange(1000).map((index) => createAvroSchemaFile(index, 0));
  generateRepository(
    directory,
    [first, ...createRange(60).map((version) => createCommitFiles(version + 1))],
    createCommitFiles(61),
  );
}

/**
 * 360 schemas: 4 subjects with 10 types in each of 8 version directories, and 40 outside them. Each directory came in a
 * commit
 * of its own and was edited twice. Every version adds a field without a default, so all pairs of versions have breaks.
 */
export function generateAvroVersionDirectories(directory) {
  const createVersionFiles = (subject, version, edit) => {
    const namespace = `acme.survey${subject}.v${version}`;
    const added = createRange(version).map((index) => ({ name: `added${index}`, type: 'float' }));
    const parts = createRange(9).map((part) => ({ name: `part${part}`, type: ['null', `Part${part}`], default: null }));
    const createRecordFile = (name, fields) => [
      `survey${subject}/v${version}/${name}.avsc`,
      formatJson({ type: 'record', name, namespace, fields: [...fields, ...added] }),
    ];
    return [
      createRecordFile('Alert', parts),
      ...createRange(9).map((part) => createRecordFile(`Part${part}`, createAvroFields(60, edit))),
    ];
  };
  const config = ['schema-gate.yml', 'versioned:\n  - "{subject}/v{version}/*.avsc"\n'];
  const commits = createRange(8).flatMap((version) =>
    createRange(3).map((edit) => createRange(4).flatMap((subject) => createVersionFiles(subject, version + 1, edit))),
  );
  generateRepository(directory, [
    [config, ...createRange(40).map((index) => createAvroSchemaFile(index, 0))],
    ...commits,
  ]);
}

/** Each type is in its own file and embeds the one before it. The innermost gets a field, which may be a break. */
export function generateAvroChain(directory, length, breaks) {
  const createChainFile = (index, version) => {
    const inner = index > 0 ? [{ name: 'inner', type: `Link${index - 1}` }] : [];
    const fields = [...inner, ...createAvroFields(3, version)];
    return [
      `schemas/Link${index}.avsc`,
      formatJson({ type: 'record', name: `Link${index}`, namespace: 'acme', fields }),
    ];
  };
  const edited = breaks
    ? appendField(createChainFile(0, 0), { name: 'withoutDefault', type: 'string' })
    : createChainFile(0, 1);
  generateRepository(directory, [createRange(length).map((index) => createChainFile(index, 0))], [edited]);
}

export function generateAvroLargeFile(directory, parts) {
  const createRecordField = (index) => ({
    name: `part${index}`,
    type: ['null', { type: 'record', name: `Part${index}`, fields: createAvroFields(5, 0) }],
    default: null,
  });
  generateGrowingFile(
    directory,
    (count) => [
      'Large.avsc',
      JSON.stringify({
        type: 'record',
        name: 'Large',
        namespace: 'acme',
        fields: createRange(count).map(createRecordField),
      }),
    ],
    parts,
  );
}

/** 101 versions of a schema of about 30 KB, oldest first. */
export const LARGE_SCHEMA_FILES = createRange(101).map((version) => `v${version}.avsc`);

export function generateLargeSchemaVersions(directory) {
  const files = LARGE_SCHEMA_FILES.map((path, version) => [
    path,
    formatJson({ type: 'record', name: 'Large', namespace: 'acme', fields: createAvroFields(275, version) }),
  ]);
  writeFiles(directory, files);
}

/** The same chain in IDL, where each file imports the one before it. */
export function generateIdlChain(directory, length, breaks) {
  const createChainFile = (index, added = '') => {
    const imports = index > 0 ? `  import idl "Link${index - 1}.avdl";\n` : '';
    const inner = index > 0 ? `Link${index - 1} inner; ` : '';
    const record = `  record Link${index} { ${inner}string label; ${added}}\n`;
    return [`schemas/Link${index}.avdl`, `@namespace("acme")\nprotocol Links${index} {\n${imports}${record}}\n`];
  };
  const edit = breaks ? 'string withoutDefault; ' : 'string? note = null; ';
  generateRepository(
    directory,
    [createRange(length).map((index) => createChainFile(index))],
    [createChainFile(0, edit)],
  );
}
