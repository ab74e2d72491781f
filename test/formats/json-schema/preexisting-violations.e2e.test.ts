import { describe, expect, it } from 'vitest';
import { createRepository } from '../../support/repository.js';
import { checkRepository, listErrors } from '../../support/schemas.js';
import { buildClosedSchema, buildObjectSchema, integer, string } from './support.js';

/** The last version is the change. */
async function getErrorsAfter(versions, mode = 'FULL_TRANSITIVE') {
  const repository = createRepository(...versions.slice(0, -1).map((schema) => ({ 'Pet.schema.json': schema })));
  repository.write({ 'Pet.schema.json': versions.at(-1) });
  return listErrors(await checkRepository(repository, '--mode', mode));
}

const createPetSchema = (x) => buildObjectSchema({ id: string, x });
const createTaggedObject = (kind, rest) => buildObjectSchema({ kind: { const: kind }, ...rest }, ['kind']);

describe('a break that is now reported under another rule stays pre-existing', () => {
  it.each([
    [
      'BACKWARD',
      [createPetSchema(string), createPetSchema(integer), createPetSchema({ anyOf: [integer, { enum: ['none'] }] })],
    ],
    [
      'BACKWARD',
      [
        createPetSchema(buildObjectSchema({ age: string })),
        createPetSchema(string),
        createPetSchema({ anyOf: [string, buildObjectSchema({ age: integer })] }),
      ],
    ],
    [
      'BACKWARD',
      [
        buildClosedSchema({ id: string, x: string }),
        buildClosedSchema({ id: string }),
        buildClosedSchema({ id: string, x: integer }),
      ],
    ],
    [
      'BACKWARD',
      [createPetSchema(string), createPetSchema({ enum: ['a'] }), createPetSchema({ ...string, maxLength: 3 })],
    ],
    [
      'FORWARD',
      [createPetSchema({ enum: ['a', 'b'] }), createPetSchema(string), createPetSchema({ enum: ['a', 'c'] })],
    ],
    [
      'FULL',
      [
        createPetSchema({ enum: ['a', 'b'] }),
        createPetSchema({ enum: ['a', 'c'] }),
        createPetSchema({ anyOf: [{ const: 'a' }, { const: 'c' }] }),
      ],
    ],
    [
      'FULL',
      [
        createPetSchema({ enum: [1, 2] }),
        createPetSchema({ enum: [1, 2, 3] }),
        createPetSchema({ ...integer, minimum: 1, maximum: 3 }),
      ],
    ],
  ])('under %s (%#)', async (mode, versions) => {
    expect(await getErrorsAfter(versions.slice(0, 2), mode)).not.toEqual([]);
    expect(await getErrorsAfter(versions, `${mode}_TRANSITIVE`)).toEqual([]);
  });

  it('a name that is re-added with another type is a new break, even with pre-existing violations', async () => {
    const versions = [
      buildObjectSchema({ x: string }),
      buildObjectSchema({ id: string }, ['id']),
      buildObjectSchema({ id: string, x: integer }, ['id']),
    ];
    expect(await getErrorsAfter(versions)).toEqual(['field-type-changed Pet.x']);
  });

  it('a re-added name is a new break even if another alternative always had it', async () => {
    const createUnion = (cat) => ({
      oneOf: [createTaggedObject('cat', cat), createTaggedObject('dog', { x: integer })],
    });
    const versions = [createUnion({ x: string }), createUnion({}), createUnion({ x: integer })];
    expect(await getErrorsAfter(versions, 'FORWARD_TRANSITIVE')).toEqual(['field-type-changed Pet.x']);
  });
});

describe('after a version that accepted nothing', () => {
  const createVersion = (required, symbols, rest = {}) =>
    buildClosedSchema({ id: string, size: { enum: symbols }, ...rest }, [required]);
  const [first, mistyped] = [createVersion('id', ['S', 'M']), createVersion('di', ['S', 'M', 'L'])];

  it("the fix passes, and that version's changes stay pre-existing", async () => {
    expect(await getErrorsAfter([first, mistyped, createVersion('id', ['S', 'M', 'L'])])).toEqual([]);
  });

  it.each(['FULL', 'FULL_TRANSITIVE'])('a break that comes with the repair fails under %s', async (mode) => {
    expect(await getErrorsAfter([first, mistyped, createVersion('id', ['S', 'M', 'L', 'XL'])], mode)).toEqual([
      'enum-symbol-added Pet.size',
    ]);
  });

  it('a narrowing that comes with the repair fails against the version before', async () => {
    expect(await getErrorsAfter([first, mistyped, createVersion('id', ['S', 'L'])])).toEqual([
      'enum-symbol-removed Pet.size',
    ]);
  });

  it('a rename that missed `required` stays pre-existing when that is corrected', async () => {
    const createTagSchema = (declared, required) =>
      buildObjectSchema({ tag: buildClosedSchema({ [declared]: string }, [required]) }, ['tag']);
    expect(
      await getErrorsAfter([
        createTagSchema('no', 'no'),
        createTagSchema('number', 'no'),
        createTagSchema('number', 'number'),
      ]),
    ).toEqual([]);
  });

  it('later changes are not checked against it', async () => {
    const versions = [
      buildClosedSchema({ id: string }, ['di']),
      buildObjectSchema({ id: string }),
      buildObjectSchema({ id: string, x: string }),
    ];
    expect(await getErrorsAfter(versions)).toEqual([]);
  });

  it('later changes to a fixed subschema are not checked against it', async () => {
    const versions = [
      buildClosedSchema({ a: string }, ['b']),
      buildObjectSchema({ a: string }),
      buildObjectSchema({ a: string, c: string }),
    ].map(createPetSchema);
    expect(await getErrorsAfter(versions)).toEqual([]);
  });
});

it.each([
  ['property-made-required Pet.x', [buildObjectSchema({ id: string }), createPetSchema(string)]],
  ['field-added-without-default Pet.x', [createPetSchema(string), buildObjectSchema({ id: string })]],
])('requiring a property is the one finding %s, whatever older versions declared', async (expected, history) => {
  expect(await getErrorsAfter([...history, buildObjectSchema({ id: string, x: string }, ['x'])])).toEqual([expected]);
});

it('a new alternative is one finding, also against a version that had no union', async () => {
  const createDataSchema = (name) => buildClosedSchema({ [name]: string }, [name]);
  const createKindsSchema = (...names) => ({
    ...buildObjectSchema({ kind: string, data: { type: 'object' } }, ['kind']),
    oneOf: names.map((name) => createTaggedObject(name, { data: createDataSchema(name) })),
  });
  const payloads = [createDataSchema('cat'), createDataSchema('dog'), { type: 'object', additionalProperties: false }];
  // It reads none of the later alternatives, because it limits `kind`.
  const first = buildObjectSchema({ kind: { ...string, maxLength: 2 }, data: { type: 'object', oneOf: payloads } }, [
    'kind',
  ]);
  expect(
    await getErrorsAfter(
      [first, createKindsSchema('cat', 'dog'), createKindsSchema('cat', 'dog', 'fish')],
      'FORWARD_TRANSITIVE',
    ),
  ).toEqual(['alternative-added Pet']);
});

describe('a schema that is composed of shared subschemas', () => {
  const $schema = 'https://json-schema.org/draft/2020-12/schema';
  const createSubschemaFile = (name, properties) => ({
    [`${name}.schema.json`]: { $schema, ...buildObjectSchema(properties) },
  });
  const createAlertFiles = (parts, rest = { unevaluatedProperties: false }) => ({
    'Alert.schema.json': `${JSON.stringify({ $schema, allOf: parts.map((name) => ({ $ref: `${name}.schema.json` })), ...rest }, null, 2)}\n`,
  });

  it('is reported for closing, instead of the subschema that once dropped a property', async () => {
    const repository = createRepository(
      { ...createSubschemaFile('Origin', { site: string, band: string }), ...createAlertFiles(['Origin'], {}) },
      createSubschemaFile('Origin', { site: string }),
    );
    repository.write(createAlertFiles(['Origin']));
    expect((await checkRepository(repository)).findings).toMatchObject([
      {
        rule: 'property-removed',
        file: 'Alert.schema.json',
        line: 8,
        message: expect.stringContaining('"Alert" is now closed, and refuses the property "band" that it once had'),
      },
    ]);
  });

  describe('and whose baseline references a deleted subschema', () => {
    const history = [
      {
        ...createSubschemaFile('Origin', { site: string, band: string }),
        ...createSubschemaFile('Flux', { peak: integer }),
        ...createAlertFiles(['Origin', 'Flux']),
      },
      createSubschemaFile('Origin', { site: string }),
      { 'Flux.schema.json': null },
    ];
    // The target of the baseline's reference is unknown.
    const UNDECIDABLE_FINDING = 'change-undecidable Alert';
    const getErrorsForProperties = async (properties) => {
      const repository = createRepository(...history);
      repository.write({ ...createSubschemaFile('Spectrum', properties), ...createAlertFiles(['Origin', 'Spectrum']) });
      return listErrors(await checkRepository(repository));
    };

    it('does not fail for violations from before the deletion when it is fixed', async () => {
      expect(await getErrorsForProperties({ peak: integer })).toEqual([UNDECIDABLE_FINDING]);
    });

    it('still fails for a break that comes with the repair', async () => {
      expect(await getErrorsForProperties({ peak: string })).toEqual([
        UNDECIDABLE_FINDING,
        'field-type-changed Spectrum.peak',
      ]);
    });
  });
});
