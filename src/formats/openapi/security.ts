import { Cursor } from '../../documents/cursor.js';
import type { ElementResolver } from './unreadable.js';

/** One scheme that a request must satisfy. */
interface Credential {
  readonly name: string;
  readonly scheme: Cursor;
  /** The scheme is then compared by `name`. */
  readonly isUnreadable: boolean;
  /** How a client presents it. The scheme's name in the document does not matter. */
  readonly kind: string;
  /** The ways to get an OAuth token. */
  readonly flows: readonly string[];
  readonly scopes: readonly string[];
}

export interface Security {
  /** The operation's own `security`, or else the document's. */
  readonly cursor: Cursor;
  /** A request needs all the credentials of one alternative. */
  readonly alternatives: readonly (readonly Credential[])[];
}

export const FLOW_URLS = ['authorizationUrl', 'deviceAuthorizationUrl', 'tokenUrl'];

export function findRequirements(operation: Cursor, root: Cursor): Cursor {
  return (operation.get('security').exists ? operation : root).get('security');
}

export function readSecurity(operation: Cursor, root: Cursor, resolver: ElementResolver): Security {
  const cursor = findRequirements(operation, root);
  const alternatives = cursor.listChildren().map((alternative) =>
    alternative.listEntries().map(([name, scopes]): Credential => {
      const { target: scheme, unreadable } = resolver.resolveObject(findScheme(name, root), `security scheme ${name}`);
      const location = scheme.get('in').text;
      const key = location === 'header' ? scheme.get('name').text?.toLowerCase() : scheme.get('name').text;
      const kind = [scheme.get('type').text ?? name, scheme.get('scheme').text?.toLowerCase(), location, key];
      const flows = scheme.get('flows').listEntries();
      return {
        name,
        scheme,
        isUnreadable: unreadable !== undefined,
        kind: [...kind, scheme.get('openIdConnectUrl').text].join(),
        flows: flows.map(([flow, urls]) => [flow, ...FLOW_URLS.map((key) => urls.get(key).text)].join()),
        scopes: scopes.listChildren().flatMap(({ text }) => text ?? []),
      };
    }),
  );
  return { cursor, alternatives: alternatives.length > 0 ? alternatives : [[]] };
}

/** Falls back to a case-insensitive match, so that correcting the case produces no finding. */
export function findScheme(name: string, root: Cursor): Cursor {
  const schemes = root.get('components').get('securitySchemes');
  const exact = schemes.get(name);
  if (exact.exists) return exact;
  // OpenAPI 3.2 also allows a reference in place of the name.
  if (/#|\.(json|ya?ml)$/.test(name)) return new Cursor(root.document, { $ref: name }, exact.location, undefined);
  return schemes.listEntries().find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1] ?? exact;
}

export function isSameSecurity(first: Security, second: Security): boolean {
  const serialise = ({ alternatives }: Security): string =>
    JSON.stringify(alternatives.map((credentials) => credentials.map(({ scheme: _, ...compared }) => compared)));
  return serialise(first) === serialise(second);
}

const isSameScheme = (provided: Credential, required: Credential): boolean =>
  provided.isUnreadable || required.isUnreadable
    ? provided.name === required.name
    : provided.kind === required.kind && provided.flows.every((flow) => required.flows.includes(flow));

/** FROZEN: this string is hashed into fingerprints that users store, and is never displayed. Do not edit it. */
function toFingerprintKey(credentials: readonly Credential[]): string {
  const keys = credentials.map(({ name, scopes }) => `"${name}"${scopes.length > 0 ? ` (${scopes.join(', ')})` : ''}`);
  return keys.join(' and ') || 'no credentials';
}

/** Returns the old credentials that no longer suffice, each with the edit that caused it. */
export function findRejectedCredentials(
  oldSecurity: Security,
  newSecurity: Security,
): { cursor: Cursor; key: string; credentials: string; scheme?: string }[] {
  const satisfiesCredential = (provided: readonly Credential[], required: Credential): boolean =>
    provided.some(
      (credential) =>
        isSameScheme(credential, required) && required.scopes.every((scope) => credential.scopes.includes(scope)),
    );
  return oldSecurity.alternatives
    .filter(
      (provided) =>
        !newSecurity.alternatives.some((required) =>
          required.every((credential) => satisfiesCredential(provided, credential)),
        ),
    )
    .map((provided) => {
      const edited = newSecurity.alternatives
        .flat()
        .find((required) =>
          provided.some((credential) => credential.name === required.name && !isSameScheme(credential, required)),
        );
      const names = provided.map(
        ({ name, scopes }) => `"${name}"${scopes.length > 0 ? ` (${scopes.join(', ')})` : ''}`,
      );
      return {
        cursor: edited?.scheme ?? newSecurity.cursor,
        key: edited?.name ?? toFingerprintKey(provided),
        credentials: names.join(' and ') || 'no credentials',
        scheme: edited?.name,
      };
    });
}
