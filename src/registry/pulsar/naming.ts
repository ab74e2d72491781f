import { GateError } from '../../model/errors.js';
import type { Naming } from '../clients/client.js';
import { encodePathSegment } from '../http/url.js';

const DEFAULT_NAMESPACE = 'public/default';

/** A topic's schema is its value's. The key of a key/value schema is a subject of its own, with this ending. */
const KEY_SUFFIX = '#key';

const TOPIC = /^(?:(persistent|non-persistent):\/\/)?([^/:]+)\/([^/]+)\/(.+)$/;

export interface Topic {
  readonly domain: string;
  /** `tenant/namespace`, encoded for a URL. */
  readonly namespacePath: string;
  /** `tenant/namespace/topic`, encoded for a URL. */
  readonly path: string;
}

export function isKeySubject(subject: string): boolean {
  return subject.endsWith(KEY_SUFFIX);
}

export function toValueSubject(subject: string): string {
  return isKeySubject(subject) ? subject.slice(0, -KEY_SUFFIX.length) : subject;
}

export function toKeySubject(subject: string): string {
  return toValueSubject(subject) + KEY_SUFFIX;
}

export function parseTopic(subject: string): Topic {
  const [, domain = 'persistent', tenant = '', namespace = '', name = ''] = TOPIC.exec(toValueSubject(subject)) ?? [];
  const namespacePath = `${encodePathSegment(tenant)}/${encodePathSegment(namespace)}`;
  return { domain, namespacePath, path: `${namespacePath}/${encodePathSegment(name)}` };
}

export function createPulsarNaming(namespace = DEFAULT_NAMESPACE): Naming {
  if (!/^[^/:]+\/[^/]+$/.test(namespace))
    throw new GateError('registry-scope is not a Pulsar namespace.', 'Write it as tenant/namespace.');
  const namespacePrefix = `persistent://${namespace}/`;
  const qualifyName = (name: string): string => {
    const match = TOPIC.exec(name);
    const full = match ? `${match[1] ? '' : 'persistent://'}${name}` : namespacePrefix + name;
    // Partitions share their topic's schema.
    return full.replace(/-partition-\d+$/, '');
  };
  return {
    qualify: qualifyName,
    shorten: (subject) => (subject.startsWith(namespacePrefix) ? subject.slice(namespacePrefix.length) : undefined),
    getTopicSubjects: ({ topic, role }) => [role === 'key' ? toKeySubject(qualifyName(topic)) : qualifyName(topic)],
    getRecordSubjects: () => [],
    getKeySubject: toKeySubject,
    getPairedSubject: (subject) => (isKeySubject(subject) ? toValueSubject(subject) : toKeySubject(subject)),
  };
}
