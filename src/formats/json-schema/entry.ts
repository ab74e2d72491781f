import { matchesPath } from '../../config/globs.js';
import type { SourceFile } from '../../model/source.js';
import { DATA_EXTENSIONS } from '../../text/file-suffixes.js';
import type { Explanation, FormatEntry, UndetectedFileContext } from '../entry.js';
import {
  declaresJsonSchema,
  hasStandaloneRoot,
  isColumnList,
  isIgluSchema,
  isPlainData,
  resemblesJsonSchema,
} from './detect.js';
import { JSON_SCHEMA_RULES } from './rules.js';
import { classifySettingsSchema } from './settings-schemas.js';

export const jsonSchemaEntry: FormatEntry = {
  name: 'json-schema',
  title: 'a JSON Schema',
  hasStructuralTypes: true,
  isFetchedBySchemaVer: true,
  leniencySettings: ['jsonSchemaPolicy'],
  extensions: ['.jsonschema'],
  files: /\.(schema\.(json|ya?ml)|jsonschema)$/i,
  // Iglu names a file after its version, such as `1-0-0`.
  candidateFiles: /(^|\/)\d+-\d+-\d+$/,
  isDeclaredBy: declaresJsonSchema,
  isExcludedByContent: isColumnList,
  isAssignedByConfig: (path, config) => matchesPath(config.jsonSchemaPaths, path),
  isPossibleMatch: resemblesJsonSchema,
  isStandalone: hasStandaloneRoot,
  isPlainData,
  isFallbackFor: () => true,
  explainRejectedArgument,
  explainUndetectedFile,
  listFormerSuffixes: (path) => (/\.jsonschema$/i.test(path) ? DATA_EXTENSIONS : []),
  isAlwaysContract: isIgluSchema,
  listConventions(path, source, context) {
    const convention = classifySettingsSchema(path, source, context);
    return convention ? [convention] : [];
  },
  storage: {
    kind: 'JSON',
    mediaType: 'application/json',
    extension: '.schema.json',
    isWholeFileSubject: false,
    namedAfterFile: true,
    referencesBy: 'uri',
  },
  rules: JSON_SCHEMA_RULES,
  load: async () => (await import('./index.js')).jsonSchema,
};

/** Parsed as a JSON Schema, a file with no keyword accepts anything, so every change to it would pass. */
function explainRejectedArgument(source: SourceFile): Explanation | undefined {
  if (!isPlainData(source) && !isColumnList(source)) return undefined;
  return {
    reason: `"${source.path}" is not a schema: it has no keyword of Avro or JSON Schema at its top level.`,
    remedy: 'Give schema files, oldest first. If it is a JSON Schema, give it a `$schema`.',
  };
}

function explainUndetectedFile(
  source: SourceFile,
  { configPath, hasSchemaPath }: UndetectedFileContext,
): Explanation | undefined {
  if (resemblesJsonSchema(source))
    return {
      reason: 'It looks like a JSON Schema, but neither its name nor a `$schema` says that it is one.',
      remedy: `To check it, give it a \`$schema\`, or list it under \`jsonSchemaPaths\` in ${configPath}.`,
    };
  if (!hasSchemaPath || !isColumnList(source)) return undefined;
  return {
    reason: 'It lists the columns of a table, as BigQuery does, and is no JSON Schema.',
    remedy: 'No setting includes it, because the gate does not know this format.',
  };
}
