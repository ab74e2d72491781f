import { posix } from 'node:path';
import type { SourceFile } from '../../model/source.js';
import { createSuffixPattern } from '../../text/file-suffixes.js';
import { isYamlPath } from '../../text/top-level.js';
import type { Explanation, FormatEntry } from '../entry.js';
import { declaresAvro, detectUploadType, isMistypedRecord, isNamedType } from './detect.js';
import { AVRO_RULES } from './rules.js';

const EXTENSIONS = ['.avsc', '.avdl', '.avpr'];

export const avroEntry: FormatEntry = {
  name: 'avro',
  title: 'an Avro schema',
  extensions: EXTENSIONS,
  extensionsWithoutDataImports: ['.avsc', '.avpr'],
  files: createSuffixPattern(EXTENSIONS),
  candidateFiles: /avro([^.]*|.*\/[^./]+|.*\/v?\d+(\.\d+)+)$/i,
  unnamedRootFiles: /\.avsc$/i,
  isDeclaredBy: declaresAvro,
  isFallbackFor: ({ text }) => /"type"\s*:\s*"(record|enum|fixed|map)"/.test(text),
  explainRejectedArgument,
  explainUndetectedFile,
  listFormerSuffixes: (path) =>
    /\.avsc$/i.test(path) ? ['.json', '.schema.json'].map((suffix) => posix.parse(path).name + suffix) : [],
  storage: {
    kind: 'AVRO',
    mediaType: 'application/json',
    extension: '.avsc',
    isWholeFileSubject: false,
    namedAfterFile: false,
    referencesBy: 'type-name',
  },
  rules: AVRO_RULES,
  load: async () => (await import('./index.js')).avro,
};

function describeUploadFile(source: SourceFile): string | undefined {
  const uploadType = detectUploadType(source);
  return (
    uploadType && `an upload file with a ${uploadType} schema, and the gate reads only those that are written in Avro`
  );
}

function explainRejectedArgument(source: SourceFile): Explanation | undefined {
  const description = describeUploadFile(source);
  if (!description) return undefined;
  return { reason: `"${source.path}" is ${description}.`, remedy: 'Give the schemas as files of their own.' };
}

function explainUndetectedFile(source: SourceFile): Explanation | undefined {
  const description = describeUploadFile(source);
  if (description)
    return { reason: `It is ${description}.`, remedy: 'To check the schema, commit it as a file of its own.' };
  if (isMistypedRecord(source))
    return {
      reason: 'It looks like an Avro record, but its `type` is not "record".',
      remedy: 'To check it, correct its `type`.',
    };
  if (!isYamlPath(source.path) || !source.text.includes('name') || !isNamedType(source)) return undefined;
  return {
    reason: 'It looks like an Avro schema in YAML, which the gate does not read.',
    remedy: 'To check it, commit it as JSON.',
  };
}
