import { posix } from 'node:path';
import type { Module } from './model.js';
import { listCandidateNames, listVisibleModules } from './names.js';

// Types from imports that are not in the repository.

/** The directories of Google's common protos, which Maven, pip and Go builds take from a library. */
export const COMMON_PROTOS =
  /^google\/(api|rpc|longrunning|geo\/type|logging\/type|iam\/v1|cloud\/(audit|location)|protobuf\/compiler)\//;

/** The most used top-level types of the common protos. They distinguish a typo from a real name. */
export const COMMON_TYPES: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    'api/distribution': 'Distribution',
    'api/field_behavior': 'FieldBehavior',
    'api/http': 'Http HttpRule CustomHttpPattern',
    'api/httpbody': 'HttpBody',
    'api/label': 'LabelDescriptor',
    'api/launch_stage': 'LaunchStage',
    'api/metric': 'Metric MetricDescriptor',
    'api/monitored_resource': 'MonitoredResource MonitoredResourceDescriptor MonitoredResourceMetadata',
    'api/resource': 'ResourceDescriptor ResourceReference',
    'api/annotations': '',
    'geo/type/viewport': 'Viewport',
    'logging/type/http_request': 'HttpRequest',
    'logging/type/log_severity': 'LogSeverity',
    'longrunning/operations':
      'Operation OperationInfo GetOperationRequest ListOperationsRequest ListOperationsResponse CancelOperationRequest DeleteOperationRequest WaitOperationRequest',
    'rpc/code': 'Code',
    'rpc/context/attribute_context': 'AttributeContext',
    'rpc/error_details':
      'BadRequest DebugInfo ErrorInfo Help LocalizedMessage PreconditionFailure QuotaFailure RequestInfo ResourceInfo RetryInfo',
    'rpc/http': 'HttpHeader HttpRequest HttpResponse',
    'rpc/status': 'Status',
  }).map(([file, names]) => {
    const path = `google/${file}.proto`;
    return [path, (names.match(/\w+/g) ?? []).map((name) => `${inferImportPackage(path)}.${name}`)];
  }),
);

/** By convention, a file's directory is its package. */
function inferImportPackage(path: string): string {
  return path.split('/').slice(0, -1).join('.');
}

/** A file's unresolved imports, including those re-exported to it by `import public`. */
export function listUnresolvedImports(module: Module): string[] {
  return listVisibleModules(module).flatMap((from) =>
    from.tree.imports
      .filter((entry, index) => !from.imports[index] && (from === module || entry.public))
      .map(({ text }) => text),
  );
}

/** The unresolved imports that may define a type, inferred from their paths. */
export function findCandidateImports(module: Module, reference: string): string[] {
  const candidates = listCandidateNames(reference, module.package);
  const isWithin = (scope: string): boolean => candidates.some((name) => `${name}.`.startsWith(`${scope}.`));
  const segments = reference.split('.').map(normalizeName);
  return listUnresolvedImports(module).filter((path) => {
    const listed = COMMON_TYPES.get(path);
    if (listed) return listed.some(isWithin);
    if (segments.includes(normalizeName(posix.basename(path, '.proto')))) return true;
    if (segments.length === 1) return false;
    // Any name may be in the file's package or a parent package, so such a directory is no evidence.
    const directoryPackage = inferImportPackage(path);
    if (`${module.package}.`.startsWith(`${directoryPackage}.`)) return reference.startsWith(`${directoryPackage}.`);
    // Go projects import by the full module path, so only the last directory resembles the package.
    const lastDirectory = path.split('/').findLast((directory) => !/^v\d|\.proto$/.test(directory)) ?? '';
    return isWithin(directoryPackage) || segments.slice(0, -1).includes(normalizeName(lastDirectory));
  });
}

/** `phone_number` and `PhoneNumber` normalise to the same string. */
function normalizeName(name: string): string {
  return name.replace(/[_-]/g, '').toLowerCase();
}
