import { DIRECTIONS, type Direction } from '../model/mode.js';
import type { Rule } from '../model/rule.js';
import type { SourceLocation } from '../model/source.js';
import type { Difference, Service } from './format.js';

// What gRPC services and Avro protocols have in common. An Avro protocol's messages count as its methods.

/**
 * The `Schema.name` of a service. An Avro protocol often has the same name as one of its records, and must not collide
 * with it.
 */
export function getServiceSchemaName(name: string): string {
  return `${name} (service)`;
}

export const rpcRemoved: Rule = {
  id: 'rpc-removed',
  category: 'compatibility',
  severity: 'error',
  affectsOnlyCallers: true,
  summary: 'A gRPC service or method, or an Avro protocol or one of its messages, is removed or renamed.',
  why: 'A call names its method, so every caller that still uses the old name gets an error from the server.',
  remedy: 'Keep the method and mark it deprecated. Once nothing calls it, remove it and waive the finding.',
  example: '  service Jobs {\n    rpc Get(Request) returns (Job);\n-   rpc Stop(Request) returns (Job);\n  }',
};

export const rpcChanged: Rule = {
  id: 'rpc-changed',
  category: 'compatibility',
  severity: 'error',
  affectsOnlyCallers: true,
  summary: 'A method starts or stops streaming, or takes a request or response type that differs on the wire.',
  why: 'Callers and servers on different versions fail the call, or misread what the other side sends.',
  remedy: 'Keep the method as it was, and add the new signature under a new name.',
  example: '- rpc Get(Request) returns (Job);\n+ rpc Get(Request) returns (stream Job);',
};

export const rpcTypeReplaced: Rule = {
  id: 'rpc-type-replaced',
  category: 'meaning',
  severity: 'warning',
  affectsOnlyCallers: true,
  summary: 'A method takes another request or response type, with a compatible encoding.',
  why: 'Calls still decode, but the gate cannot tell whether the values mean the same, and generated code changes.',
  remedy: 'Make sure that every value means the same in both types, or add a new method.',
  example: '- rpc Stop(Request) returns (Job);\n+ rpc Stop(StopRequest) returns (Job);',
};

export const SERVICE_RULES: readonly Rule[] = [rpcRemoved, rpcChanged, rpcTypeReplaced];

/** A method of the newer version. For a removed method, `location` is that of its service. */
export interface MethodLocation {
  readonly service: Pick<Service, 'kind' | 'name'>;
  readonly name: string;
  readonly location: SourceLocation;
}

export function getMethodLabel({ kind }: Pick<Service, 'kind'>): string {
  return kind === 'Service' ? 'Method' : 'Message';
}

interface MethodEdit extends Pick<Difference, 'rule' | 'consequence' | 'replacedType' | 'proposeFixes'> {
  /** The element of the signature that changes, such as `request`. */
  readonly element: string;
  /** Completes the sentence 'Method "Get" …'. */
  readonly cause: string;
  /** The value of `element` in the new version. */
  readonly newValue?: string;
  readonly remedy?: string;
  /** Default: both, so that every mode reports what breaks the existing callers. */
  readonly directions?: readonly Direction[];
}

export function createMethodDifference({ service, name, location }: MethodLocation, edit: MethodEdit): Difference {
  const { element, cause, newValue, remedy = edit.rule.remedy, directions = DIRECTIONS, ...details } = edit;
  return {
    ...details,
    path: `${service.name}.${name}`,
    key: newValue === undefined ? undefined : `${element} ${newValue}`,
    location,
    cause: `${getMethodLabel(service)} "${name}" ${cause}`,
    remedy,
    breaks: directions.map((direction) => ({ direction, breakId: `${name}:${element}` })),
  };
}

/** `newName` is that of a new method with the same signature. */
export function createMethodRemoval(method: MethodLocation, newName: string | undefined): Difference {
  const { service, name } = method;
  const removal = createMethodDifference(method, {
    rule: rpcRemoved,
    element: 'removed',
    cause: `is removed from "${service.name}"${newName ? `, or renamed to "${newName}"` : ''}`,
    consequence: 'its callers get an error from every server on this version',
    remedy: `Keep "${name}"${newName ? ` beside "${newName}"` : ''} and mark it deprecated. If nothing calls it any more, waive this finding.`,
  });
  return { ...removal, needsPrevious: true, edit: { path: service.name, member: name } };
}
