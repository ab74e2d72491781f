import { posix } from 'node:path';
import type { ReadFile, SourceFile } from '../../model/source.js';
import { type Convention, extractNamespace } from '../conventions.js';
import type { FormatEntry } from '../entry.js';
import { findBufModule, getBufExclusionReason } from './buf-config.js';
import { declaresProtobuf } from './detect.js';
import { PROTOBUF_RULES } from './rules.js';

export const protobufEntry: FormatEntry = {
  name: 'protobuf',
  title: 'a Protobuf file',
  extensions: ['.proto'],
  extensionsWithoutDataImports: ['.proto'],
  files: /\.proto$/i,
  settingsFiles: /(^|\/)buf(\.work)?\.yaml$/,
  isDeclaredBy: declaresProtobuf,
  listConventions: (path, source, { read }) =>
    [findBufConvention(path, source, read), findPublicPackageConvention(path, source)].filter(
      (convention) => convention !== undefined,
    ),
  findModuleName(path, read) {
    const module = findBufModule(path, read);
    return module && (module.name ?? (module.directory === '.' ? module.configPath : module.directory));
  },
  storage: {
    kind: 'PROTOBUF',
    mediaType: 'application/x-protobuf',
    extension: '.proto',
    isWholeFileSubject: true,
    namedAfterFile: false,
    referencesBy: 'import-path',
    builtInImports: /^google\/protobuf\//,
  },
  rules: PROTOBUF_RULES,
  load: async () => (await import('./index.js')).protobuf,
};

function findBufConvention(path: string, source: SourceFile, read: ReadFile): Convention | undefined {
  const reason = getBufExclusionReason(source, read);
  return reason ? { kind: 'buf', marker: posix.dirname(path), reason: `buf does not check it: ${reason}.` } : undefined;
}

const PUBLIC_PACKAGE =
  /(?:^|\/)(google\/(?:protobuf|api|rpc|type|longrunning)|gogoproto|buf\/validate|protoc-gen-(?:openapiv2|swagger)\/options|validate(?=\/validate\.proto$))\/[^/]+\.proto$/;

/** Projects copy these imports next to their own files. */
function findPublicPackageConvention(path: string, source: SourceFile): Convention | undefined {
  const marker = PUBLIC_PACKAGE.exec(path)?.[1];
  if (
    marker === undefined ||
    !/^(google\.|gogoproto$|(buf\.)?validate$|grpc\.gateway\.)/.test(extractNamespace(source))
  )
    return undefined;
  return { kind: 'vendored', marker, reason: `It is a copy of the public Protobuf package in "${marker}".` };
}
