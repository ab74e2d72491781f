import { describe, expect, it } from 'vitest';
import { checkCompatibility } from '../../../src/engine/assess/compatibility.js';
import { compareApis } from '../../../src/formats/openapi/compare.js';
import { OperationComparison } from '../../../src/formats/openapi/compare-operations.js';
import { compareSchemas } from '../../../src/formats/openapi/compare-schemas.js';
import { openApi } from '../../../src/formats/openapi/index.js';
import { findOperation } from '../../../src/formats/openapi/servers.js';
import { generateDocuments } from '../../support/histories/api-documents.js';
import { parseApi } from './support.js';

const SEED_COUNT = Number(process.env.SCHEMA_GATE_SEEDS ?? 6);
const FIRST_SEED = Number(process.env.SCHEMA_GATE_FIRST_SEED ?? 1);
const SEEDS = Array.from({ length: SEED_COUNT }, (_, index) => FIRST_SEED + index);
const VERSION_COUNT = 8;

const getSettings = (seed) => ({ jsonSchemaPolicy: ['declared', 'declared', 'open-consumer', 'strict'][seed % 4] });
const formatDifference = ({ rule, path, key }) => `${rule.id} ${path} ${key}`;
const toSortedSet = (texts) => [...new Set(texts)].sort();

/** Returns what the edit from `previous` to `schema` breaks in `oldSchema`, and does not break in `previous`. */
function listOlderBreaks(oldSchema, previous, schema, settings) {
  const versions = [previous, oldSchema].map((version, index) => ({ label: String(index), schema: version }));
  const histories = [{ mode: 'FULL_TRANSITIVE', versions }];
  const { differences } = checkCompatibility({ format: openApi, schema, previous, histories, settings, all: false });
  return toSortedSet(
    differences.flatMap(({ breaksLatest, difference }) => (breaksLatest ? [] : formatDifference(difference))),
  );
}

it.each(SEEDS)('a reduced version has the breaks of each version with its signature, with seed %i', (seed) => {
  const settings = getSettings(seed);
  const apis = generateDocuments('openapi', seed, VERSION_COUNT).map(parseApi);
  for (const headIndex of [VERSION_COUNT - 2, VERSION_COUNT - 1]) {
    const [previous, schema] = apis.slice(headIndex - 1);
    const focus = openApi.createDocumentFocus(previous, schema, settings);
    const breaksBySignature = new Map([[focus.select(previous.root, previous.files).signature, []]]);
    for (const api of apis.slice(0, headIndex - 1).reverse()) {
      const { signature, isUntouched, reduce } = focus.select(api.root, api.files);
      if (!breaksBySignature.has(signature))
        breaksBySignature.set(
          signature,
          isUntouched ? [] : listOlderBreaks(parseApi(reduce()), previous, schema, settings),
        );
      expect(breaksBySignature.get(signature), `head ${headIndex}, old ${apis.indexOf(api)}`).toEqual(
        listOlderBreaks(api, previous, schema, settings),
      );
    }
  }
});

it.each(SEEDS)('comparing components finds the differences of comparing entire schemas, with seed %i', (seed) => {
  const settings = getSettings(seed);
  const apis = generateDocuments('openapi', seed, VERSION_COUNT).map(parseApi);
  for (const [index, newApi] of apis.slice(1).entries()) {
    const comparisons = [...apis[index].operations].flatMap(([key, oldOperation]) => {
      const newOperation = findOperation(newApi, key, oldOperation);
      return newOperation ? new OperationComparison(oldOperation, newOperation) : [];
    });
    const expected = comparisons.flatMap(({ differences, pairs }) => [
      ...differences,
      ...pairs.flatMap((pair) => compareSchemas(pair, undefined, settings)),
    ]);
    const actual = compareApis(apis[index], newApi, settings).filter(
      ({ rule }) => !['operation-removed', 'base-path-changed'].includes(rule.id),
    );
    expect(toSortedSet(actual.map(formatDifference)), `version ${index}`).toEqual(
      toSortedSet(expected.map(formatDifference)),
    );
  }
});

it.each(SEEDS)('a comparison is the same after those with other earlier versions, with seed %i', (seed) => {
  const documents = generateDocuments('openapi', seed, VERSION_COUNT);
  const parseEdit = () => documents.slice(-2).map(parseApi);
  const compare = (document, [base, head], jsonSchemaPolicy) => {
    const options = { jsonSchemaPolicy, intermediateVersions: [base], edit: { base, head } };
    return compareApis(parseApi(document), head, options).map((difference) => [
      formatDifference(difference),
      difference.cause,
      difference.location.getSpan(),
      toSortedSet(difference.breaks.map((schemaBreak) => JSON.stringify(schemaBreak))),
    ]);
  };
  const sharedEdit = parseEdit();
  for (const [index, document] of documents.slice(0, -2).entries()) {
    const { jsonSchemaPolicy } = getSettings(seed + (index >> 1));
    expect(compare(document, sharedEdit, jsonSchemaPolicy)).toEqual(compare(document, parseEdit(), jsonSchemaPolicy));
  }
});

describe('an edit of security', () => {
  const createOAuth = (tokenUrl, scopes = {}) => ({
    type: 'oauth2',
    flows: { clientCredentials: { tokenUrl, scopes } },
  });
  const createApi = ({
    schemes = {},
    security = [{ oauth: [] }],
    ordersSecurity = [{ key: [] }],
    hasCallback = false,
  }) =>
    parseApi({
      openapi: '3.0.3',
      security,
      paths: {
        '/users': { get: { responses: {} } },
        '/orders': {
          post: {
            security: ordersSecurity,
            responses: {},
            ...(hasCallback && { callbacks: { done: { '{$request.body#/url}': { post: { responses: {} } } } } }),
          },
        },
      },
      components: {
        securitySchemes: {
          oauth: createOAuth('/token'),
          key: { type: 'apiKey', in: 'header', name: 'Key' },
          ...schemes,
        },
      },
    });

  it.each([
    ['a new scope', { schemes: { oauth: createOAuth('/token', { read: 'Reads.' }) } }, []],
    ['an unused scheme', { schemes: { basic: { type: 'http', scheme: 'basic' } } }, []],
    ['the scheme that the document requires', { schemes: { oauth: createOAuth('/v2/token') } }, ['/users']],
    ['the requirement of the document', { security: [{ oauth: ['read'] }] }, ['/users']],
    ['the scheme of an operation', { schemes: { key: { type: 'apiKey', in: 'query', name: 'Key' } } }, ['/orders']],
    ['the requirement of an operation', { ordersSecurity: [{ oauth: [] }] }, ['/orders']],
    ['what a callback inherits', { security: [{ key: [] }], hasCallback: true }, ['/users', '/orders']],
  ])('selects the operations that it affects: %s', (_, edit, expectedPaths) => {
    const base = createApi({ hasCallback: 'hasCallback' in edit });
    const head = createApi(edit);
    const settings = getSettings(0);
    const { paths } = openApi.createDocumentFocus(base, head, settings).select(base.root, base.files).reduce();
    expect(Object.keys(paths)).toEqual(expectedPaths);
    expect(compareApis(base, head, settings).length > 0).toBe(expectedPaths.length > 0);
  });
});

describe('a rewritten `description`', () => {
  const createApi = (schema) =>
    parseApi({
      openapi: '3.1.0',
      paths: { '/notes': { post: { requestBody: { content: { 'application/json': { schema } } }, responses: {} } } },
    });

  it.each([
    ['of a schema', (text) => ({ type: 'object', description: text }), []],
    ['in a `const`', (text) => ({ const: { description: text } }), ['error']],
    ['in an `enum`', (text) => ({ enum: [{ nested: { description: text } }] }), ['error']],
    ['in a `default`', (text) => ({ type: 'object', default: { description: text } }), ['warning']],
  ])('%s', (_, createSchema, expectedSeverities) => {
    const [base, head] = ['old', 'new'].map((text) => createApi(createSchema(text)));
    const differences = compareApis(base, head, getSettings(0));
    expect(differences.map(({ severity, rule }) => severity ?? rule.severity)).toEqual(expectedSeverities);
    expect(openApi.createDocumentFocus(base, head, getSettings(0)).isEmpty).toBe(differences.length === 0);
  });
});
