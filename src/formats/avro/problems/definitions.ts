import type { RegistryChecks } from '../../../model/registry.js';
import type { SourceLocation } from '../../../model/source.js';
import { type DataDocument, type JsonObject, stringifyJson } from '../../../text/json.js';
import { formatSuggestion } from '../../../text/phrases.js';
import type { Problem } from '../../format.js';
import { schemaInvalid } from '../../rules.js';
import type { Builder } from '../builder.js';
import { isIdlPath } from '../file-syntax.js';
import { type EnumType, getSymbolLocation, getTypeLocation, type Named, type RecordType } from '../model.js';
import { isPrimitiveKind } from '../names.js';
import type { Definition, Outline } from '../outline.js';
import { validateField, validateLogicalType, validateTypeExpression } from './fields.js';
import { createValidityProblem } from './invalid.js';

/** Java's rule, which allows the letters of every script. */
const VALID_NAME = /^[\p{L}_][\p{L}\p{Nd}_]*$/u;

/** The keys of the errors that every version of Java's parser rejects, and that remain in the registered schema. */
const ALWAYS_REJECTED_KEYS = /^(name|aliases|order|enum default|duplicate branch .*|duplicate symbol)$/;

const NAME_REMEDY = 'Use only letters, digits and underscores, and do not start with a digit.';

/** The non-fatal validation errors of a parsable file. */
export function validateDefinitions(outline: Outline, builder: Builder, registry?: RegistryChecks): Problem[] {
  const { document, recoverableErrors = [] } = outline.syntax;
  const { path } = document.source;
  const types = [...outline.definitions.values()].map((definition) => builder.getNamedType(definition));
  const problems = [
    ...recoverableErrors.map(({ key, location, ...details }) => createValidityProblem(path, key, location, details)),
    ...reportDuplicateKeys(document, types[0]?.name ?? path),
    ...outline.wrappers.map(({ json, context }) =>
      createValidityProblem(outline.getFindingPath(context), 'wrapped type', document.getLocation(json), {
        message: 'This object only wraps another type, which Java refuses.',
        remedy: 'Replace it with the inner type.',
      }),
    ),
    ...outline
      .listTopLevelTypes()
      .flatMap((top) => validateTypeExpression(builder.buildType(top.json, top.namespace, outline), path, document)),
    ...types.flatMap((type) => [...validateTypeNaming(type, registry), ...validateTypeContent(type, registry)]),
  ];
  return registry ? problems.map((problem) => applyRegistrySeverity(registry, problem)) : problems;
}

/** An error that the registry's parser is likely to reject is fatal, even if it is pre-existing. */
function applyRegistrySeverity(registry: RegistryChecks, problem: Problem): Problem {
  const { rule, key = '' } = problem;
  const isRejected = ALWAYS_REJECTED_KEYS.test(key) || (key === 'default' && registry.avro.validatesDefaults);
  if (rule !== schemaInvalid || !isRejected) return problem;
  const registryNote = registry.avro.alwaysUsesJavaParser
    ? 'The registry refuses this.'
    : 'The registry may refuse this, depending on its release and its rules.';
  return { ...problem, fatal: true, message: `${problem.message} ${registryNote}` };
}

/** `path` is not the file path, so that moving the file does not make these errors new. */
function reportDuplicateKeys(document: DataDocument, path: string): Problem[] {
  const counts = new Map<string, number>();
  return document.findDuplicateKeys().map((parseError) => {
    const { start, end } = parseError.location.getSpan();
    const key = document.source.text.slice(start, end);
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return { ...parseError, rule: schemaInvalid, path, key: `duplicate key ${key} ${counts.get(key)}`, fatal: false };
  });
}

function validateName(
  label: string,
  name: string,
  path: string,
  location: SourceLocation,
  registry?: RegistryChecks,
): Problem[] {
  if (VALID_NAME.test(registry?.avro.allowsDollarInNames ? name.replaceAll('$', '_') : name)) return [];
  const message = `${label} "${name}" is not a valid Avro name, so strict parsers refuse the schema.`;
  return [createValidityProblem(path, 'name', location, { message, remedy: NAME_REMEDY })];
}

function validateTypeNaming(type: Named, registry?: RegistryChecks): Problem[] {
  const { name, namespace, shortName, definition, json } = type;
  const problems = validateName('The name', shortName, name, getTypeLocation(type), registry);
  const segments = namespace === '' || namespace === definition.parent?.namespace ? [] : namespace.split('.');
  if (segments.some((segment) => !VALID_NAME.test(segment.replaceAll('$', '_')))) {
    problems.push(
      createValidityProblem(namespace, 'namespace', getTypeLocation(type, 'namespace' in json ? 'namespace' : 'name'), {
        message: `The namespace "${namespace}" is not valid, so strict parsers refuse the schema.`,
        remedy: `Join its parts with dots. ${NAME_REMEDY}`,
      }),
    );
  }
  if (isPrimitiveKind(name)) {
    const message = `A type cannot be named "${name}", like the primitive.`;
    problems.push(
      createValidityProblem(name, 'name', getTypeLocation(type), { message, remedy: 'Give it another name.' }),
    );
  }
  if (isRedefinition(definition)) {
    problems.push(
      createValidityProblem(name, 'redefined', getTypeLocation(type), {
        message: `"${name}" is defined twice in this file.`,
        remedy: 'Define it once, and refer to it elsewhere by its name.',
      }),
    );
  }
  return [...problems, ...validateAliases(json, name, definition.outline.syntax.document)];
}

/** Apache's IDL compiler accepts an identical redefinition. */
function isRedefinition({ name, json, outline }: Definition): boolean {
  const first = outline.byName.get(name)?.json ?? json;
  if (first === json) return false;
  return !isIdlPath(outline.syntax.document.source.path) || stringifyJson(first) !== stringifyJson(json);
}

function validateAliases(owner: JsonObject, path: string, document: DataDocument): Problem[] {
  const { aliases = [] } = owner;
  if (Array.isArray(aliases) && aliases.every((alias) => typeof alias === 'string')) return [];
  return [
    createValidityProblem(path, 'aliases', document.getLocation(owner, 'aliases'), {
      message: '"aliases" must be an array of names.',
      remedy: 'Write it like `"aliases": ["earlierName"]`.',
    }),
  ];
}

function validateTypeContent(type: Named, registry?: RegistryChecks): Problem[] {
  if (type.kind === 'record') return validateRecord(type, registry);
  if (type.kind === 'enum') return validateEnum(type, registry);
  return validateLogicalType(type, type.name, type.definition.outline.syntax.document);
}

function validateRecord(record: RecordType, registry?: RegistryChecks): Problem[] {
  const { document } = record.definition.outline.syntax;
  return (record.json.fields as JsonObject[]).flatMap((json) => {
    const name = String(json.name);
    const path = `${record.name}.${name}`;
    const field = record.getFields().get(name);
    if (field?.json !== json) {
      const message = `Record "${record.shortName}" has two fields named "${name}".`;
      return [
        createValidityProblem(path, 'duplicate field', document.getLocation(json), {
          message,
          remedy: 'Rename or delete one of them.',
        }),
      ];
    }
    return [
      ...validateName('The field name', name, path, document.getLocation(json, 'name'), registry),
      ...validateAliases(json, path, document),
      ...validateField(field),
    ];
  });
}

function validateEnum(type: EnumType, registry?: RegistryChecks): Problem[] {
  const seen = new Set<string>();
  const problems = (type.json.symbols as string[]).flatMap((symbol) => {
    const [path, location] = [`${type.name}.${symbol}`, getSymbolLocation(type, symbol)];
    const isDuplicate = seen.has(symbol);
    seen.add(symbol);
    if (!isDuplicate) return validateName('The symbol', symbol, path, location, registry);
    const message = `Enum "${type.shortName}" lists "${symbol}" twice.`;
    return [createValidityProblem(path, 'duplicate symbol', location, { message, remedy: 'Delete one of the two.' })];
  });
  const defaultSymbol = type.json.default;
  if (typeof defaultSymbol !== 'string' || type.symbols.has(defaultSymbol)) return problems;
  return [
    ...problems,
    createValidityProblem(type.name, 'enum default', getTypeLocation(type, 'default'), {
      message: `The default "${defaultSymbol}" of enum "${type.shortName}" is not one of its symbols.${formatSuggestion(defaultSymbol, type.symbols)}`,
      remedy: 'Use one of the symbols, or add this one.',
    }),
  ];
}
