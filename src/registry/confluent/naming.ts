import type { Naming } from '../clients/client.js';
import { createKafkaTopicNaming } from '../clients/common.js';

const CONTEXT = /^:\.[^:]*:/;
const DEFAULT_CONTEXT = ':.:';

/** A subject's context as its prefix, `:.payments:`; empty for the default context. */
export function getContext(subject: string): string {
  return CONTEXT.exec(subject)?.[0] ?? '';
}

export function qualifyWithContext(context: string, name: string): string {
  if (name.startsWith(DEFAULT_CONTEXT)) return name.slice(DEFAULT_CONTEXT.length);
  return CONTEXT.test(name) ? name : context + name;
}

/** `scope` is a context, with or without its dot and colons. */
export function toContextPrefix(scope = ''): string {
  const bare = scope.replace(/^:?\.?|:$/g, '');
  return bare && `:.${bare}:`;
}

/** A reference without a context resolves in that of the referrer. It has no way to name the default context. */
export function getReferenceSubject(referrer: string, subject: string): string {
  return qualifyWithContext(getContext(referrer), subject);
}

export function createConfluentNaming(scope: string | undefined, hasContexts: boolean): Naming {
  const context = toContextPrefix(scope);
  const qualifyName = (name: string): string => qualifyWithContext(context, name);
  return {
    qualify: qualifyName,
    shorten: (subject) => (getContext(subject) === context ? subject.slice(context.length) : undefined),
    getTopicSubjects: createKafkaTopicNaming(qualifyName),
    getRecordSubjects: (fullName) => [qualifyName(fullName)],
    ...(hasContexts && { getReferenceSubject }),
  };
}
