import type { FixProposal, TextEdit } from '../../../model/raw-finding.js';
import { DocumentEditor } from '../../../text/document-editor.js';
import { getMember, isJsonObject, type JsonValue, stringifyJson } from '../../../text/json.js';
import { isAnnotation } from '../read/drafts.js';
import { findRequiredFlag } from '../read/jsonschema2pojo.js';
import { collectConjuncts, findRequiredArray, getChild, getChildren, type SchemaNode } from '../read/node.js';
import type { Mismatch } from './mismatch.js';
import { listViewNodes, type View } from './view.js';

// A fix only undoes the edit. Verification shows that the result is compatible, and not that it is what the old version
// meant, so the conditions for that are checked here.

/** The definition that contains `node`, or else its file. */
function findEnclosingType({ file, position }: SchemaNode): { path: string; label: string } {
  const contains = (path: string): boolean => `${position.path.replaceAll('[', '.')}.`.startsWith(`${path}.`);
  const definitions = [...file.definitions].flatMap((raw) => file.positions.get(raw) ?? []);
  return definitions.filter(({ path }) => contains(path)).sort((a, b) => b.path.length - a.path.length)[0] ?? file.root;
}

/** False if `node` is in a named type that the old version did not use here. Other schemas may depend on that type. */
function isInEditedType(node: SchemaNode, { oldView, newRoot }: Mismatch): boolean {
  const type = findEnclosingType(node);
  if (node.file === newRoot.file && type.path === findEnclosingType(newRoot).path) return true;
  return listViewNodes(oldView).some((oldNode) => findEnclosingType(oldNode).label === type.label);
}

/** False for `true` and `false`, and where a YAML alias or merge key stands for `node` or for its `keywords`. */
function isEditable({ file, raw }: SchemaNode, keywords: readonly string[]): boolean {
  if (!file.positions.has(raw)) return false;
  const { start, end } = file.document.getLocation(raw).getSpan();
  const offsets = keywords.flatMap((key) =>
    Object.hasOwn(raw, key) ? file.document.getLocation(raw, key).getSpan().start : [],
  );
  return [start, ...offsets].every((offset) => file.source.text[offset] !== '*' && offset >= start && offset <= end);
}

/** `createEdits` may edit the `keywords` of `node`. */
function proposeFix(
  description: string,
  mismatch: Mismatch,
  node: SchemaNode,
  keywords: readonly string[],
  createEdits: () => TextEdit[],
): FixProposal[] {
  if (!isEditable(node, keywords) || !isInEditedType(node, mismatch)) return [];
  return [{ description, source: node.file.source, edits: createEdits() }];
}

/** Sets the boolean `required` of a property, unless it is in a type that other properties may refer to. */
function proposeRequiredFlag(
  description: string,
  mismatch: Mismatch,
  parent: SchemaNode,
  name: string,
  value: boolean,
): FixProposal[] {
  const property = findRequiredFlag(parent, name);
  if (!property || property !== getChildren(parent, 'properties').get(name)) return [];
  return proposeFix(description, mismatch, property, ['required'], () =>
    new DocumentEditor(property.file.document).setMember(property.raw, 'required', value),
  );
}

export function proposeMakeOptional(mismatch: Mismatch, node: SchemaNode, name: string): FixProposal[] {
  const description = `Make "${name}" optional`;
  const names = findRequiredArray(node, name);
  if (!names) return proposeRequiredFlag(description, mismatch, node, name, false);
  const editor = new DocumentEditor(node.file.document);
  // Draft 4 forbids an empty list.
  return proposeFix(description, mismatch, node, ['required'], () =>
    names.length > 1 ? editor.remove(names, names.indexOf(name)) : editor.remove(node.raw, 'required'),
  );
}

/** Whether requiring `name` in `node` restores the requirement of `oldRequirer`, and not a wider or unsatisfiable one. */
function canRequire({ oldView, newView }: Mismatch, node: SchemaNode, name: string, oldRequirer: SchemaNode): boolean {
  const isInBranch = ({ branches }: View, subschema: SchemaNode): boolean =>
    collectConjuncts(branches).includes(subschema);
  const forbidsName = (other: SchemaNode): boolean =>
    getChild(other, 'additionalProperties')?.never === true && !getChildren(other, 'properties').has(name);
  const widensCondition = isInBranch(oldView, oldRequirer) && !isInBranch(newView, node);
  return !widensCondition && !listViewNodes(newView).some((other) => other !== node && forbidsName(other));
}

function addRequiredName({ file, raw }: SchemaNode, name: string): TextEdit[] {
  const names = getMember(raw, 'required');
  const editor = new DocumentEditor(file.document);
  return Array.isArray(names) ? editor.addItem(names, name) : editor.addMember(raw, 'required', [name]);
}

/** An object that has a boolean `required` of its own cannot have the array too. */
const acceptsRequiredArray = ({ raw }: SchemaNode): boolean => typeof getMember(raw, 'required') !== 'boolean';

export function proposeKeepRequired(
  mismatch: Mismatch,
  node: SchemaNode,
  name: string,
  oldRequirer: SchemaNode,
): FixProposal[] {
  const description = `Keep "${name}" required`;
  const isForbidden = getChild(node, 'additionalProperties')?.never && !getChildren(node, 'properties').has(name);
  if (isForbidden || !canRequire(mismatch, node, name, oldRequirer)) return [];
  if (findRequiredFlag(node, name) || !findRequiredArray(oldRequirer, name)) {
    return proposeRequiredFlag(description, mismatch, node, name, true);
  }
  return acceptsRequiredArray(node)
    ? proposeFix(description, mismatch, node, ['required'], () => addRequiredName(node, name))
    : [];
}

export function proposeKeepProperty(
  mismatch: Mismatch,
  node: SchemaNode,
  name: string,
  oldDeclarer: SchemaNode,
  oldRequirer: SchemaNode | undefined,
): FixProposal[] {
  const [oldProperties, newProperties] = [getMember(oldDeclarer.raw, 'properties'), getMember(node.raw, 'properties')];
  if (!isJsonObject(oldProperties) || !isJsonObject(newProperties)) return [];
  if (oldRequirer && !canRequire(mismatch, node, name, oldRequirer)) return [];
  // A boolean `required` is restored with the property.
  const isListed = oldRequirer !== undefined && findRequiredArray(oldRequirer, name) !== undefined;
  if (isListed && !acceptsRequiredArray(node)) return [];
  return proposeFix(`Keep "${name}"`, mismatch, node, isListed ? ['properties', 'required'] : ['properties'], () => [
    ...new DocumentEditor(node.file.document).addMember(newProperties, name, getMember(oldProperties, name) ?? true),
    ...(isListed ? addRequiredName(node, name) : []),
  ]);
}

export function proposeKeepSymbol(mismatch: Mismatch, node: SchemaNode, symbol: JsonValue): FixProposal[] {
  const symbols = getMember(node.raw, 'enum');
  // Generators pair `javaEnumNames`, `x-enum-varnames` and similar lists with `enum` by index.
  const hasParallelList = Object.entries(node.raw).some(
    ([keyword, value]) => isAnnotation(keyword) && /enum/i.test(keyword) && Array.isArray(value),
  );
  if (!Array.isArray(symbols) || hasParallelList) return [];
  return proposeFix(`Keep ${stringifyJson(symbol)}`, mismatch, node, ['enum'], () =>
    new DocumentEditor(node.file.document).addItem(symbols, symbol),
  );
}
