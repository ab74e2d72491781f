import { getOrCreate, lazy } from '../../../model/collections.js';
import type { SourceLocation } from '../../../model/source.js';
import { matchChoice } from '../../../text/choices.js';
import { findClosestMatch, isTypoOf } from '../../../text/phrases.js';
import type { Problem, Workspace } from '../../format.js';
import type { MissingName } from '../../missing-name.js';
import { schemaInvalid } from '../../rules.js';
import { isIdlPath, selectBySyntax } from '../file-syntax.js';
import type { Import } from '../idl/ast.js';
import { TYPE_KEYWORDS } from '../idl/keywords.js';
import { LOGICAL_TYPE_NAMES } from '../logical-types.js';
import { isPrimitiveKind, listCandidateNames, type Name, PRIMITIVE_KINDS, qualifyName, splitName } from '../names.js';
import type { Outline } from '../outline.js';
import type { Scope } from '../scope.js';

/** The names of Avro's primitives in other languages. */
const SYNONYMS = new Map(
  Object.entries({
    int: ['integer', 'int32', 'short', 'smallint'],
    long: ['int64', 'bigint'],
    boolean: ['bool'],
    string: ['str', 'text', 'varchar', 'char'],
    double: ['number', 'float64'],
    float: ['float32'],
    bytes: ['binary', 'blob', 'byte'],
  }).flatMap(([primitive, words]) => [primitive, ...words].map((word) => [word, primitive])),
);

/** Each hint searches all names in the repository, so the number of hints per file is limited. */
const MAX_HINTS = 50;

/** Reports unresolved imports and type names. */
export function validateReferences(outline: Outline, scope: Scope, workspace: Workspace): Problem[] {
  const imports = scope.listMissingImports(outline);
  const getDefinedNames = lazy(() => [...outline.byName.keys(), ...workspace.listNames()].map(splitName));
  const classifications = new Map<string, UnknownNameKind>();
  const unknownNames = outline.references
    .filter(({ typeName, context }) => !scope.resolve(outline, typeName, context.namespace))
    .map((reference, index): MissingName => {
      const { typeName, context } = reference;
      const missing = qualifyName(typeName, context.namespace);
      const location = outline.getLocation(reference);
      const classification = getOrCreate(classifications, missing, () =>
        classifyUnknownName(missing, getDefinedNames()),
      );
      return {
        rule: schemaInvalid,
        path: outline.getFindingPath(context),
        key: `unknown ${missing}`,
        location,
        ...describeUnknownType(typeName, missing, location, index < MAX_HINTS ? getDefinedNames : () => []),
        fatal: true,
        missing,
        alternativeNames:
          classification === 'typo'
            ? []
            : [...listCandidateNames(typeName, context.namespace), ...getNumericTypeFamily(typeName)],
        candidateImports:
          classification === 'typo' || classification === 'keyword' ? [] : imports.map(({ path }) => path),
        hasNoSimilarName: classification === 'none',
      };
    });
  const mayDefine = unknownNames.filter(({ candidateImports }) => candidateImports?.length);
  return [
    ...imports.map((entry) => ({ ...reportMissingImport(entry), mayDefine })),
    ...unknownNames.filter(({ candidateImports }) => !candidateImports?.length),
  ];
}

/** A build that substitutes "int8" and "int16" does the same for "int32". */
function getNumericTypeFamily(typeName: string): string[] {
  const stem = /^(u?int|float)(8|16|32|64)$/.exec(typeName)?.[1];
  return stem ? [`${stem} of any width`] : [];
}

function reportMissingImport({ path, location }: Import): MissingName {
  return {
    rule: schemaInvalid,
    path: location.source.path,
    key: `import ${path}`,
    location,
    message: `The imported file "${path}" is not in the repository.`,
    remedy: 'Correct the path, which starts from this file, or list its directory under `importRoots`.',
    fatal: true,
    missing: path,
  };
}

/**
 * The classification of an unknown name. A `typo` is always an error. A build may substitute a `keyword` of another
 * language, such as "int32". A name that is `similar` to one in another namespace may be defined by a missing import.
 */
type UnknownNameKind = 'typo' | 'keyword' | 'similar' | 'none';

function classifyUnknownName(missing: string, definedNames: readonly Name[]): UnknownNameKind {
  const { shortName } = splitName(missing);
  const word = shortName.toLowerCase();
  if (isPrimitiveKind(word) || /^(record|enum|array|map|fixed|union)$/.test(shortName)) return 'typo';
  if (word === shortName) {
    if (SYNONYMS.has(word) || getKeywordAdvice(word) || /^u(int|long)$/.test(word)) return 'keyword';
    if ([...TYPE_KEYWORDS.keys()].some((keyword) => isTypoOf(word, keyword))) return 'typo';
  }
  const similar = definedNames.filter((name) => name.shortName === shortName || isTypoOf(shortName, name.shortName));
  if (similar.some(({ name }) => isTypoOf(missing, name))) return 'typo';
  return similar.length > 0 ? 'similar' : 'none';
}

function describeUnknownType(
  typeName: string,
  missing: string,
  location: SourceLocation,
  getDefinedNames: () => Name[],
): Pick<Problem, 'message' | 'remedy'> {
  const message = `Unknown type "${typeName}".`;
  const advice = getKeywordAdvice(typeName);
  if (advice) return { message, remedy: selectBySyntax(location, advice) };
  const keywords = isIdlPath(location.source.path) ? [...TYPE_KEYWORDS.keys()] : PRIMITIVE_KINDS;
  const suggestion = suggestTypeName(typeName, splitName(missing), keywords, getDefinedNames);
  if (suggestion === undefined) {
    return { message, remedy: `Define "${missing}" in this file or in another schema file of the repository.` };
  }
  return {
    message: `${message} Did you mean "${suggestion}"?`,
    remedy: `Write \`${suggestion}\`, or define "${missing}".`,
  };
}

/** Advice for an Avro keyword that is not a type name. */
function getKeywordAdvice(typeName: string): { json: string; idl: string } | undefined {
  if (/^(record|enum|array|map|fixed)$/.test(typeName)) {
    return {
      json: `Give the ${typeName} an object of its own: \`"type": { "type": "${typeName}", … }\`.`,
      idl: 'Declare the type on its own, and refer to it by name.',
    };
  }
  if (typeName === 'union') {
    return { json: 'Write a union as an array: `["null", "string"]`.', idl: 'Write `union { null, string }`.' };
  }
  const logicalType = matchChoice(typeName === 'timestamp' ? 'timestamp-millis' : typeName, LOGICAL_TYPE_NAMES);
  // A capitalised name is more likely a user-defined type, such as "Duration".
  if (!logicalType || typeName !== typeName.toLowerCase()) return undefined;
  return {
    json: `It is a logical type: annotate its underlying type with \`"logicalType": "${logicalType}"\`.`,
    idl: `It is a logical type: put \`@logicalType("${logicalType}")\` before its underlying type.`,
  };
}

function suggestTypeName(
  typeName: string,
  missing: Name,
  keywords: readonly string[],
  getDefinedNames: () => Name[],
): string | undefined {
  const synonym = SYNONYMS.get(typeName.toLowerCase());
  if (synonym) return synonym;
  const inOtherNamespaces = getDefinedNames().filter(({ shortName }) => shortName === missing.shortName);
  const sameShortName = inOtherNamespaces.map(({ name }) => name);
  if (sameShortName.length > 0) return findClosestMatch(missing.name, sameShortName) ?? sameShortName[0];
  const inSameNamespace = getDefinedNames().filter(({ namespace }) => namespace === missing.namespace);
  const localMatch = findClosestMatch(missing.shortName, [
    ...keywords,
    ...inSameNamespace.map(({ shortName }) => shortName),
  ]);
  if (localMatch)
    return typeName.includes('.') && !keywords.includes(localMatch)
      ? qualifyName(localMatch, missing.namespace)
      : localMatch;
  const globalMatch = findClosestMatch(
    missing.shortName,
    getDefinedNames().map(({ shortName }) => shortName),
  );
  return getDefinedNames().find(({ shortName }) => shortName === globalMatch)?.name;
}
