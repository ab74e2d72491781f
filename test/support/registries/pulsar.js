import { buildJsonResponse, createRouter } from './server.js';

const createError = (status, reason) => buildJsonResponse({ reason }, status);

/**
 * Pulsar's admin API, as the real broker answers. A subject is a whole topic name, and only `public/default` and
 * the keys of `store.namespaces` exist. `store.level` is the broker's strategy; `store.levels` are topic policies.
 * With `misreadsKeyValue`, the broker runs out of memory on the dry run of a key/value schema.
 */
export function createPulsarApi(store, { release = '4.0.7', misreadsKeyValue = false }) {
  store.namespaces = { 'public/default': {} };
  const wrapTopicHandler = (handle) => (request, tenant, namespace, name) =>
    handle(request, `persistent://${tenant}/${namespace}/${name}`, store.namespaces[`${tenant}/${namespace}`]);
  const wrapNamespaceHandler = (handle) => (_, tenant, namespace) => {
    const policies = store.namespaces[`${tenant}/${namespace}`];
    return policies
      ? handle(policies, `persistent://${tenant}/${namespace}/`)
      : createError(404, 'Namespace does not exist');
  };
  const getStrategy = (topic, policies) => store.levels[topic] ?? policies.strategy ?? store.level;
  const parseCandidate = ({ body }) => {
    const { type, schema, properties } = JSON.parse(body);
    return { type, text: schema, properties, references: [] };
  };
  const findRejection = (topic, candidate, level) => {
    const latest = store.get(topic, 'latest');
    if (latest && level === 'ALWAYS_INCOMPATIBLE') return 'no change is allowed';
    if (level === 'ALWAYS_COMPATIBLE') return undefined;
    if (latest && latest.type !== candidate.type)
      return `exists schema type ${latest.type}, new schema type ${candidate.type}`;
    return store.refusal(topic, candidate, { level });
  };

  const schemas = '/admin/v2/schemas/:tenant/:namespace/:topic';
  const namespace = '/admin/v2/namespaces/:tenant/:namespace';
  return createRouter(
    {
      'GET /admin/v2/clusters': () => buildJsonResponse(['standalone']),
      'GET /admin/v2/brokers/version': () => ({ status: 200, body: release }),
      [`GET ${namespace}/topics`]: wrapNamespaceHandler((_, prefix) =>
        buildJsonResponse([...store.subjects.keys()].filter((topic) => topic.startsWith(prefix))),
      ),
      [`GET ${namespace}/schemaCompatibilityStrategy`]: wrapNamespaceHandler(({ strategy = 'UNDEFINED' }) =>
        buildJsonResponse(strategy),
      ),
      [`GET ${namespace}/schemaAutoUpdateCompatibilityStrategy`]: wrapNamespaceHandler(({ legacy }) =>
        legacy ? buildJsonResponse(legacy) : { status: 204 },
      ),
      'GET /admin/v2/persistent/:tenant/:namespace/:topic/schemaCompatibilityStrategy': wrapTopicHandler((_, topic) =>
        store.levels[topic] ? buildJsonResponse(store.levels[topic]) : createError(404, `Topic ${topic} not found`),
      ),
      [`GET ${schemas}/schemas`]: wrapTopicHandler((_, topic) =>
        buildJsonResponse({
          getSchemaResponses: store
            .versionsOf(topic)
            .map(({ version, type, text, properties = {} }) => ({ version, type, data: text, properties })),
        }),
      ),
      [`POST ${schemas}/compatibility`]: wrapTopicHandler((request, topic, policies) => {
        if (misreadsKeyValue && parseCandidate(request).type === 'KEY_VALUE')
          return createError(
            500,
            'Message: Java heap space\n\nStacktrace:\n\njava.lang.OutOfMemoryError: Java heap space',
          );
        const strategy = getStrategy(topic, policies);
        const reason = findRejection(topic, parseCandidate(request), strategy);
        if (!reason) return buildJsonResponse({ schemaCompatibilityStrategy: strategy, compatibility: true }, 202);
        return createError(
          500,
          `\n --- An unexpected error ---\n\nMessage: ${reason}\n\nStacktrace:\n\nIncompatibleSchemaException\n\tat`,
        );
      }),
      [`POST ${schemas}/schema`]: wrapTopicHandler((request, topic, policies) => {
        const candidate = parseCandidate(request);
        const existing = store.find(topic, candidate);
        const reason = !existing && findRejection(topic, candidate, getStrategy(topic, policies));
        if (reason) return { status: 409, body: `<html><head><title>Error 409 ${reason}</title></head></html>` };
        return buildJsonResponse({
          version: { version: (existing ?? store.add(topic, candidate.text, candidate)).version },
        });
      }),
    },
    () => ({ status: 404, body: '<html><head><title>Error 404 Not Found</title></head></html>' }),
  );
}
