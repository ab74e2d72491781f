import { groupBy, lazy } from '../../../model/collections.js';
import { DIRECTIONS } from '../../../model/mode.js';
import type { FixProposal } from '../../../model/raw-finding.js';
import { createLocation } from '../../../model/source.js';
import type { Difference } from '../../format.js';
import {
  createMethodDifference,
  createMethodRemoval,
  type MethodLocation,
  rpcChanged,
  rpcTypeReplaced,
} from '../../services.js';
import type { BufCompareOptions, BufRule, ConfiguredBufRules } from '../buf-rules.js';
import { createFixProposal, getSourceText, insertInBody } from '../edits.js';
import { createModuleLocation, type NamedType, type UnknownType } from '../link/model.js';
import { type GrpcService, MESSAGE_ROLES, type MessageRole, type Method } from '../link/services.js';
import { removedWithoutReserved, rpcIdempotencyChanged } from '../rules.js';
import { getOldRoot, isProtoSchema } from '../schema.js';
import { findOption } from '../syntax/tree.js';
import type { Pair } from './pair.js';
import { compareRoutes } from './routes.js';
import { createWireComparer } from './walk.js';
import { mayBeSame } from './wire.js';

interface MethodVersions extends Pair<Method> {
  /** The method in the latest earlier version, when that is not `older`. */
  readonly latest: Method | undefined;
  readonly location: MethodLocation;
  readonly bufRules: ConfiguredBufRules | undefined;
}

export function compareServices(services: Pair<GrpcService>, options: BufCompareOptions): Difference[] {
  const { oldVersion, newVersion } = services;
  const bufRules = options.getConfiguredBufRules?.(oldVersion.module.file.source, newVersion.module.file.source);
  const latestSchema = options.intermediateVersions?.findLast(isProtoSchema);
  const latestRoot = latestSchema && getOldRoot(latestSchema);
  const latestService = latestRoot?.kind === 'service' ? latestRoot : undefined;
  const service = { kind: 'Service', name: newVersion.name } as const;
  const added = [...newVersion.methods.values()].filter(({ name }) => !(latestService ?? oldVersion).methods.has(name));
  const getMethodsBySignature = lazy(() => groupBy([...newVersion.methods.values()], getSignature));
  return [...oldVersion.methods.values()].flatMap((method) => {
    const { name } = method;
    const newMethod = newVersion.methods.get(name);
    const location = {
      service,
      name,
      location: createModuleLocation(newVersion.module, (newMethod ?? newVersion).syntax.name),
    };
    if (!newMethod) {
      const renamed = added.find((other) => getSignature(other) === getSignature(method));
      return { ...createMethodRemoval(location, renamed?.name), proposeFixes: () => restoreMethod(method, services) };
    }
    const listEquivalentMethods = (): Method[] => getMethodsBySignature().get(getSignature(newMethod)) ?? [];
    const methods = {
      oldVersion: method,
      newVersion: newMethod,
      latest: latestService?.methods.get(name),
      location,
      bufRules,
    };
    return [
      ...MESSAGE_ROLES.flatMap((role) => [...compareStreaming(methods, role), ...compareMethodTypes(methods, role)]),
      ...compareIdempotency(methods),
      ...compareRoutes(method, newMethod, listEquivalentMethods, location),
    ];
  });
}

function getSignature(method: Method): string {
  return MESSAGE_ROLES.map((role) => `${method.syntax[role].streams} ${method[role].name}`).join();
}

function restoreMethod({ name, syntax }: Method, { oldVersion, newVersion }: Pair<GrpcService>): FixProposal[] {
  return [
    createFixProposal(newVersion.module, `Restore "${name}"`, [
      insertInBody(newVersion, [getSourceText(oldVersion.module, syntax)]),
    ]),
  ];
}

function compareStreaming({ oldVersion, newVersion, location }: MethodVersions, role: MessageRole): Difference[] {
  const { streams } = newVersion.syntax[role];
  if (streams === oldVersion.syntax[role].streams) return [];
  return [
    createMethodDifference(location, {
      rule: rpcChanged,
      element: `${role} streaming`,
      newValue: String(streams),
      cause: `${streams ? 'now streams' : 'no longer streams'} its ${role}s`,
      consequence: 'a caller and a server on different versions disagree on how many messages a call has',
    }),
  ];
}

/** A message whose name is unchanged is a separate subject, and edits inside it are reported there. */
function compareMethodTypes(methods: MethodVersions, role: MessageRole): Difference[] {
  const [oldType, newType, latest] = [methods.oldVersion[role], methods.newVersion[role], methods.latest?.[role]];
  if (isSameName(oldType, newType)) return [];
  const cause = `changes its ${role} type from "${oldType.name}" to "${newType.name}"`;
  const edit = { element: role, newValue: newType.name, cause };
  const mismatch = describeWireMismatch(oldType, newType);
  const compatible = createMethodDifference(methods.location, {
    ...edit,
    rule: rpcTypeReplaced,
    consequence: 'calls still decode, but generated code changes and the fields may mean something else',
  });
  const difference = mismatch
    ? createMethodDifference(methods.location, { ...edit, rule: rpcChanged, consequence: mismatch })
    : applyBufRule(compatible, role === 'request' ? 'RPC_SAME_REQUEST_TYPE' : 'RPC_SAME_RESPONSE_TYPE', methods);
  // If the latest version already has this message, any new break comes from an edit inside it.
  if (latest && isSameName(latest, newType))
    return [{ ...difference, breaks: difference.breaks.map((schemaBreak) => ({ ...schemaBreak, inherited: true })) }];
  const isForbiddenByBuf = !mismatch && difference !== compatible;
  return [
    isForbiddenByBuf ? difference : { ...difference, replacedType: { oldName: oldType.name, newName: newType.name } },
  ];
}

type MethodType = NamedType | UnknownType;

function isSameName(oldMethodType: MethodType, newMethodType: MethodType): boolean {
  const isUnknown = oldMethodType.kind === 'unknown' || newMethodType.kind === 'unknown';
  return isUnknown ? mayBeSame(oldMethodType.name, newMethodType.name) : oldMethodType.name === newMethodType.name;
}

/**
 * The reason why one message cannot replace another. A field that the new message lacks counts, unless it is reserved.
 */
function describeWireMismatch(oldMethodType: MethodType, newMethodType: MethodType): string | undefined {
  if (oldMethodType.kind === 'unknown' || newMethodType.kind === 'unknown') {
    const { name } = oldMethodType.kind === 'unknown' ? oldMethodType : newMethodType;
    return `it cannot be shown to be safe for callers: nothing here defines "${name}"`;
  }
  const wireComparer = createWireComparer({
    isError: ({ rule, severity }) => (severity ?? rule.severity) === 'error' || rule === removedWithoutReserved,
  });
  const { errors } = wireComparer.compare({ oldVersion: oldMethodType, newVersion: newMethodType });
  const [first] = DIRECTIONS.flatMap((direction) => errors.get(direction) ?? []);
  return first && `callers and servers on different versions lose or misread data: the two differ at "${first.path}"`;
}

function compareIdempotency(methods: MethodVersions): Difference[] {
  const options = [methods.oldVersion, methods.newVersion].map(({ syntax }) =>
    findOption(syntax.options, 'idempotency_level'),
  );
  const [oldLevel, newLevel] = options.map((option) => option?.text ?? 'IDEMPOTENCY_UNKNOWN');
  if (oldLevel === newLevel) return [];
  const { location } = methods;
  const optionLocation = options[1]
    ? createLocation(location.location.source, options[1].start, options[1].end)
    : location.location;
  const difference = createMethodDifference(
    { ...location, location: optionLocation },
    {
      rule: rpcIdempotencyChanged,
      element: 'idempotency',
      newValue: newLevel,
      cause: `changes its idempotency level from ${oldLevel} to ${newLevel}`,
      consequence:
        'callers and servers on different versions disagree on whether a call may be retried or sent as a GET',
    },
  );
  return [applyBufRule(difference, 'RPC_SAME_IDEMPOTENCY_LEVEL', methods)];
}

/** Turns a warning into an error if buf.yaml lists the rule that forbids the edit. */
function applyBufRule(difference: Difference, rule: BufRule, { bufRules }: MethodVersions): Difference {
  if (!bufRules?.has(rule)) return difference;
  const consequence = `${difference.consequence}, and buf's rule ${rule} forbids it (${bufRules.get(rule)})`;
  return { ...difference, rule: { ...difference.rule, severity: 'error' }, consequence };
}
