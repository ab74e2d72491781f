import { describe, expect, test } from 'vitest';
import { buildDocument, compareDocuments } from './support.js';

const KEY = { type: 'apiKey', in: 'header', name: 'X-Key' };
const BEARER = { type: 'http', scheme: 'bearer' };
const CLIENT_FLOW = { clientCredentials: { tokenUrl: '/token', scopes: {} } };
const CODE_FLOW = { authorizationCode: { authorizationUrl: '/authorize', tokenUrl: '/token', scopes: {} } };
const buildOAuth = (...flows) => ({ type: 'oauth2', flows: Object.assign({}, ...flows) });
const SCHEMES = { key: KEY, bearer: BEARER, oauth: buildOAuth(CLIENT_FLOW) };

const buildSecuredDocument = (security, securitySchemes = SCHEMES, rootSecurity = undefined) =>
  buildDocument({ security }, { security: rootSecurity, components: { securitySchemes } });

const listDifferences = (oldDocument, newDocument) =>
  compareDocuments(oldDocument, newDocument).map(({ rule, path, key }) => `${rule.id} ${path}: ${key}`);

describe('an edited security scheme', () => {
  const compareSchemes = (...schemes) =>
    listDifferences(...schemes.map((auth) => buildSecuredDocument([{ auth: [] }], { auth })));

  test.each([
    ['the OAuth flow is replaced', buildOAuth(CLIENT_FLOW), buildOAuth(CODE_FLOW)],
    ['one of two OAuth flows is removed', buildOAuth(CLIENT_FLOW, CODE_FLOW), buildOAuth(CODE_FLOW)],
    ['the token URL changes', buildOAuth(CLIENT_FLOW), buildOAuth({ clientCredentials: { tokenUrl: '/v2/token' } })],
    [
      'the authorization URL changes',
      buildOAuth({ implicit: { authorizationUrl: '/authorize' } }),
      buildOAuth({ implicit: { authorizationUrl: '/login' } }),
    ],
    [
      'the OpenID Connect URL changes',
      { type: 'openIdConnect', openIdConnectUrl: '/a' },
      { type: 'openIdConnect', openIdConnectUrl: '/b' },
    ],
    ['the HTTP scheme changes', BEARER, { ...BEARER, scheme: 'basic' }],
    ['the header is renamed', KEY, { ...KEY, name: 'X-Token' }],
    ['the key moves to a cookie', KEY, { ...KEY, in: 'cookie', name: 'x-key' }],
    ['a query key changes case', { ...KEY, in: 'query' }, { ...KEY, in: 'query', name: 'x-key' }],
  ])('is reported when %s', (_, oldScheme, newScheme) => {
    expect(compareSchemes(oldScheme, newScheme)).toEqual(['security-tightened api.securitySchemes.auth: auth']);
  });

  test.each([
    ['an OAuth flow is added', buildOAuth(CLIENT_FLOW), buildOAuth(CLIENT_FLOW, CODE_FLOW)],
    ['a header key changes case', KEY, { ...KEY, name: 'x-key' }],
    ['the HTTP scheme changes case', BEARER, { ...BEARER, scheme: 'Bearer' }],
    ['the bearer format is documented', BEARER, { ...BEARER, bearerFormat: 'JWT' }],
  ])('is not reported when %s', (_, oldScheme, newScheme) => {
    expect(compareSchemes(oldScheme, newScheme)).toEqual([]);
  });
});

describe('edited security requirements', () => {
  const compareRequirements = (...requirements) =>
    compareDocuments(...requirements.map((security) => buildSecuredDocument(security)));

  test.each([
    ['a public operation is secured', undefined, [{ key: [] }], 'no credentials'],
    ['anonymous access is removed', [{}, { key: [] }], [{ key: [] }], 'no credentials'],
    ['an alternative is removed', [{ key: [] }, { bearer: [] }], [{ key: [] }], '"bearer"'],
    ['a second credential is required', [{ key: [] }], [{ key: [], bearer: [] }], '"key"'],
    ['a scope is added', [{ oauth: ['a', 'b'] }], [{ oauth: ['a', 'b', 'c'] }], '"oauth" (a, b)'],
    ['both credentials are replaced', [{ key: [], bearer: [] }], [{ oauth: [] }], '"key" and "bearer"'],
  ])('are reported when %s', (_, oldSecurity, newSecurity, credentials) => {
    expect(compareRequirements(oldSecurity, newSecurity)).toMatchObject([
      {
        rule: { id: 'security-tightened' },
        path: 'api.POST /orders',
        key: credentials,
        cause: `"POST /orders" no longer accepts a request with ${credentials}`,
      },
    ]);
  });

  test.each([
    ['the operation becomes public', [{ key: [] }], []],
    ['an alternative is added', [{ key: [] }], [{ key: [] }, { bearer: [] }]],
    ['one of two credentials is removed', [{ key: [], bearer: [] }], [{ key: [] }]],
    ['a scope is removed', [{ oauth: ['a', 'b'] }], [{ oauth: ['a'] }]],
  ])('are not reported when %s', (_, oldSecurity, newSecurity) => {
    expect(compareRequirements(oldSecurity, newSecurity)).toEqual([]);
  });
});

test("the document's security applies unless the operation overrides it", () => {
  const compareRootSecurity = (security) =>
    listDifferences(buildSecuredDocument(security), buildSecuredDocument(security, SCHEMES, [{ key: [] }]));
  expect(compareRootSecurity(undefined)).toEqual(['security-tightened api.security: no credentials']);
  expect(compareRootSecurity([])).toEqual([]);
});

test('renaming a scheme is not reported', () => {
  const renamed = buildSecuredDocument([{ token: [] }], { token: KEY });
  expect(listDifferences(buildSecuredDocument([{ key: [] }]), renamed)).toEqual([]);
});

test('a requirement matches its scheme in any case', () => {
  const compareNames = (oldName, newName) =>
    listDifferences(buildSecuredDocument([{ [oldName]: [] }]), buildSecuredDocument([{ [newName]: [] }]));
  expect(compareNames('Bearer', 'bearer')).toEqual([]);
  expect(compareNames('Bearer', 'key')).toEqual(['security-tightened api.POST /orders: "Bearer"']);
});

test('undefined schemes are compared by name', () => {
  const compareWithName = (name) =>
    listDifferences(buildSecuredDocument([{ first: [] }]), buildSecuredDocument([{ [name]: [] }, { key: [] }]));
  expect(compareWithName('first')).toEqual([]);
  expect(compareWithName('second')).toEqual(['security-tightened api.POST /orders: "first"']);
});

test('a header scheme without a name differs from one with a name', () => {
  const documents = [{ ...KEY, name: undefined }, KEY].map((key) => buildSecuredDocument([{ key: [] }], { key }));
  expect(listDifferences(...documents)).toEqual(['security-tightened api.securitySchemes.key: key']);
});
