import { createRange, formatJson, generateGrowingFile, generateRepository } from './repository.js';

const DRAFT = 'http://json-schema.org/draft-07/schema#';
const VALUES = [
  { type: 'string' },
  { type: ['integer', 'null'], minimum: 0 },
  { type: 'boolean' },
  { type: 'string', enum: ['low', 'medium', 'high'] },
  { type: 'array', items: { type: 'string' } },
  { type: 'string', pattern: '^[a-f0-9]{8}$' },
];

const createProperties = (count, prefix = 'field') =>
  Object.fromEntries(
    createRange(count).map((index) => [
      `${prefix}${index}`,
      { description: `What ${prefix} ${index} holds.`, ...VALUES[index % VALUES.length] },
    ]),
  );

/** Counts how many of the first `version` additions go to the group at `index`, in round-robin order. */
const countAdditions = (index, groups, version) => Math.floor((version + groups - 1 - index) / groups);

/** Open objects, two deep, with one more property in each version. */
function createSections(count, version) {
  const createSection = (index) => ({
    type: 'object',
    properties: { ...createProperties(12), ...createProperties(countAdditions(index, count, version), 'added') },
    required: ['field0'],
  });
  return {
    type: 'object',
    properties: Object.fromEntries(createRange(count).map((at) => [`section${at}`, createSection(at)])),
  };
}

/**
 * Shaped like mozilla-services/mozilla-pipeline-schemas: 126 schemas, of which 17 contain a copy of one large block.
 * Each of 100 commits, and the change, adds a property to every copy.
 */
export function generateJsonCopiedBlock(directory) {
  const createPingFile = (index, version) => [
    `schemas/telemetry/ping${index}/ping${index}.4.schema.json`,
    formatJson({
      $schema: DRAFT,
      type: 'object',
      properties: {
        ...createProperties(6, `ping${index}Field`),
        ...(index < 17 && { environment: createSections(20, version) }),
        payload: createSections(2, 0),
      },
    }),
  ];
  const createCopies = (version) => createRange(17).map((index) => createPingFile(index, version));
  const first = createRange(126).map((index) => createPingFile(index, 0));
  generateRepository(
    directory,
    [first, ...createRange(100).map((version) => createCopies(version + 1))],
    createCopies(101),
  );
}

/** One schema of 150 closed definitions that refer to one another. Each of its 78 versions, and the change, adds a property. */
export function generateJsonClosedDefinitions(directory) {
  const COUNT = 150;
  const createDefinition = (index, version) => {
    const children = [2 * index + 1, 2 * index + 2, COUNT - 1].filter((child) => child > index && child < COUNT);
    return {
      type: 'object',
      additionalProperties: false,
      required: ['field0'],
      properties: {
        ...createProperties(8),
        ...Object.fromEntries(children.map((child) => [`part${child}`, { $ref: `#/definitions/Part${child}` }])),
        ...createProperties(countAdditions((index * 7) % COUNT, COUNT, version), 'added'),
      },
    };
  };
  const createVersion = (version) => [
    [
      'schemas/document.schema.json',
      formatJson({
        $schema: DRAFT,
        $ref: '#/definitions/Part0',
        definitions: Object.fromEntries(
          createRange(COUNT).map((index) => [`Part${index}`, createDefinition(index, version)]),
        ),
      }),
    ],
  ];
  generateRepository(directory, createRange(78).map(createVersion), createVersion(78));
}

export function generateJsonLargeFile(directory, parts) {
  const createPropertyEntry = (index) => [`part${index}`, { type: 'object', properties: createProperties(5) }];
  generateGrowingFile(
    directory,
    (count) => [
      'large.schema.json',
      JSON.stringify({
        $schema: DRAFT,
        type: 'object',
        properties: Object.fromEntries(createRange(count).map(createPropertyEntry)),
      }),
    ],
    parts,
  );
}

/** `length` files, each of which refers to the one before it. The change edits the innermost. */
export function generateJsonChain(directory, length, breaks) {
  const createChainFile = (index, added = {}) => {
    const inner = index > 0 && { inner: { $ref: `link${index - 1}.schema.json` } };
    const schema = { $schema: DRAFT, type: 'object', properties: { ...inner, ...createProperties(3), ...added } };
    return [`schemas/link${index}.schema.json`, formatJson(schema)];
  };
  const edit = breaks ? { field0: { type: 'integer' } } : { note: { type: 'string' } };
  generateRepository(
    directory,
    [createRange(length).map((index) => createChainFile(index))],
    [createChainFile(0, edit)],
  );
}
