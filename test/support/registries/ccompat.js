import { createApicurioApi } from './apicurio.js';
import { createConfluentApi } from './confluent.js';
import { buildJsonResponse } from './server.js';

const BASE = '/apis/ccompat/v7';

/**
 * Apicurio with Confluent's API beside its own, over one store. With a `separator`, group concatenation is on, and a
 * subject is a group and an artifact with the separator between them.
 */
export function createCcompatApi(store, { separator, ...settings }) {
  const native = createApicurioApi(store, settings);
  const confluent = createConfluentApi(store, settings);
  const toConcatenatedSubject = (key) => (key.includes('::') ? key.replace('::', separator) : separator + key);

  return (request) => {
    if (!request.path.startsWith(BASE)) return native(request);
    const path = request.path.slice(BASE.length);
    if (!separator) return confluent({ ...request, path });
    if (path === '/subjects') return buildJsonResponse([...store.subjects.keys()].map(toConcatenatedSubject));
    const [, before, encoded, after] = /^(.*\/(?:subjects|config)\/)([^/]+)(.*)$/.exec(path) ?? [];
    if (encoded === undefined) return confluent({ ...request, path });
    const subject = decodeURIComponent(encoded);
    if (subject.indexOf(separator) < 1)
      return buildJsonResponse(
        { error_code: 400, message: `Invalid subject format.  Should be:  groupId${separator}artifactId` },
        400,
      );
    const key = subject.replace(separator, '::').replace(/^default::/, '');
    return confluent({ ...request, path: before + encodeURIComponent(key) + after });
  };
}
