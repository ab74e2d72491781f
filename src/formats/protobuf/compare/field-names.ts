import { type DocumentedName, isEvidentRename } from '../../../text/renames.js';
import { findUnitChange } from '../../../text/units.js';
import { type Field, getMemberLocation, type Message } from '../link/model.js';
import { getMemberIdentity } from '../link/outline.js';
import { fieldUnitChanged, jsonNameChanged } from '../rules.js';
import { readComment } from '../syntax/comments.js';
import { createBreaks, getMemberId, type TypeDifference } from './difference.js';
import type { FieldVersions } from './field-types.js';
import { proposeKeepJsonName } from './fixes.js';

/** The differences between the names of two versions of a field that has kept its number. */
export function findNameDifferences(fields: FieldVersions): TypeDifference[] {
  return [...findUnitDifference(fields), ...findJsonNameDifference(fields)];
}

function findUnitDifference({ oldVersion, newVersion }: FieldVersions): TypeDifference[] {
  const unitChange = findUnitChange(oldVersion.name, newVersion.name);
  if (!unitChange) return [];
  return [
    {
      rule: fieldUnitChanged,
      path: newVersion.path,
      location: getMemberLocation(newVersion),
      cause: `Field ${newVersion.number} is renamed from "${oldVersion.name}" to "${newVersion.name}", which changes its unit from ${unitChange.oldUnit} to ${unitChange.newUnit}`,
      consequence: 'consumers on the other version read the value in the wrong unit',
      remedy: `Give "${newVersion.name}" a new number, and add \`reserved ${oldVersion.number};\`. If the values were always in ${unitChange.newUnit}, change nothing.`,
      breaks: createBreaks(getMemberId(oldVersion), `unit ${unitChange.newUnit}`),
    },
  ];
}

function findJsonNameDifference(fields: FieldVersions): TypeDifference[] {
  const { oldVersion, newVersion, parents } = fields;
  const isRenamed = getMemberIdentity(oldVersion) !== getMemberIdentity(newVersion);
  // An extension's JSON name contains its package, and a changed package has its own finding.
  if (oldVersion.jsonName === newVersion.jsonName || (newVersion.extension && !isRenamed)) return [];
  const isSameField = isEvidentRename(
    toDocumentedName(oldVersion, parents.oldVersion),
    toDocumentedName(newVersion, parents.newVersion),
  );
  return [
    {
      rule: jsonNameChanged,
      path: newVersion.path,
      key: newVersion.jsonName,
      location: getMemberLocation(newVersion),
      cause: isRenamed
        ? `Field ${newVersion.number} is renamed from "${oldVersion.name}" to "${newVersion.name}"`
        : `The JSON name of "${newVersion.name}" changes from "${oldVersion.jsonName}" to "${newVersion.jsonName}"`,
      consequence: 'JSON written under one version is not understood under the other',
      remedy: isSameField
        ? `Set \`json_name = ${JSON.stringify(oldVersion.jsonName)}\` if any consumer reads JSON. If the meaning changed too, take a new number.`
        : `If "${newVersion.name}" contains other data than "${oldVersion.name}", give it a new number and add \`reserved ${oldVersion.number};\`, because binary readers take the one for the other. Otherwise keep the name if any consumer reads JSON.`,
      breaks: createBreaks(getMemberId(oldVersion), 'name'),
      numbers: [oldVersion.number],
      proposeFixes: () => (isSameField ? proposeKeepJsonName(fields) : []),
    },
  ];
}

function toDocumentedName(field: Field, message: Message | undefined): DocumentedName {
  const getDoc = ({ module, syntax }: Field): string => readComment(module.file.source.text, syntax);
  return {
    name: field.name,
    doc: getDoc(field),
    get siblingDocs() {
      return message?.members.filter(({ number }) => number !== field.number).map(getDoc);
    },
  };
}
