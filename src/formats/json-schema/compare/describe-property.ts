import { fieldAddedWithoutDefault, fieldRemovedWithoutDefault } from '../../rules.js';
import { findRequiredFlag } from '../read/jsonschema2pojo.js';
import {
  collectConjuncts,
  findRequiredArray,
  getChild,
  getChildren,
  getKeywordLocation,
  getNodeLocation,
  type SchemaNode,
} from '../read/node.js';
import { propertyAdded, propertyMadeOptional, propertyMadeRequired, propertyRemoved } from '../rules.js';
import { createBreakId, findClosestNode, formatNodeName, type SchemaEdit } from './edit.js';
import { proposeKeepProperty, proposeKeepRequired, proposeMakeOptional } from './fixes.js';
import type { Mismatch } from './mismatch.js';
import { declaresValuePath, findSchemasForMismatch } from './value-path.js';
import { findDeclaringNode, findRequiringNode, listViewNodes } from './view.js';

/** How one version declares and requires a property. */
interface PropertyUse {
  readonly nodes: readonly SchemaNode[];
  readonly declaringNode: SchemaNode | undefined;
  readonly schema: SchemaNode | undefined;
  readonly requiringNode: SchemaNode | undefined;
}

type EditDetails = Omit<SchemaEdit, 'breakId'>;

function getPropertyUse(nodes: readonly SchemaNode[], name: string): PropertyUse {
  const declaringNode = findDeclaringNode(nodes, name);
  const schema = declaringNode && getChildren(declaringNode, 'properties').get(name);
  return { nodes, declaringNode, schema, requiringNode: findRequiringNode(nodes, name) };
}

/**
 * Whether a newly required property is new or was optional is determined by `previous`, regardless of which version it
 * breaks.
 */
function findPreviousOptionalUse(
  mismatch: Mismatch,
  name: string,
  previous: SchemaNode | undefined,
): PropertyUse | undefined {
  const { cause, direction, newView } = mismatch;
  if (!previous || cause.kind !== 'required' || direction !== 'backward' || newView.branches.length > 0)
    return undefined;
  const use = getPropertyUse(collectConjuncts(findSchemasForMismatch(previous, mismatch)), name);
  return use.nodes.length > 0 && !use.requiringNode ? use : undefined;
}

/** Describes a property that was added, removed, or made required or optional. Undefined for any other edit. */
export function describeProperty(
  mismatch: Mismatch,
  name: string,
  previous: SchemaNode | undefined,
): SchemaEdit | undefined {
  const oldUse =
    findPreviousOptionalUse(mismatch, name, previous) ?? getPropertyUse(listViewNodes(mismatch.oldView), name);
  const newUse = getPropertyUse(listViewNodes(mismatch.newView), name);
  const breakId = createBreakId(mismatch.oldView, `${mismatch.cause.kind} ${name}`);
  // A name that both versions require, declared or not, is not a new requirement.
  const omitSharedRequirement = (use: PropertyUse): PropertyUse =>
    oldUse.requiringNode && newUse.requiringNode ? { ...use, requiringNode: undefined } : use;
  const isAbsent = ({ schema, requiringNode }: PropertyUse): boolean =>
    !schema && !(requiringNode && mismatch.cause.kind === 'required');
  if (newUse.schema && isAbsent(oldUse))
    return { ...describeAddedProperty(mismatch, name, newUse.schema, oldUse, omitSharedRequirement(newUse)), breakId };
  if (oldUse.declaringNode && isAbsent(newUse))
    return {
      ...describeRemovedProperty(mismatch, name, oldUse.declaringNode, omitSharedRequirement(oldUse), newUse),
      ...attributeToClosingKeyword(mismatch, name, previous),
      breakId,
    };
  if (mismatch.cause.kind !== 'required') return undefined;
  const { node } = mismatch.cause;
  return {
    ...(mismatch.direction === 'backward'
      ? describeMadeRequired(mismatch, name, node, newUse)
      : describeMadeOptional(mismatch, name, node)),
    breakId,
  };
}

function findClosingKeyword(node: SchemaNode): string | undefined {
  return ['additionalProperties', 'unevaluatedProperties'].find((key) => getChild(node, key)?.never);
}

function isClosed({ nodes }: Pick<PropertyUse, 'nodes'>): boolean {
  return nodes.some(findClosingKeyword);
}

/**
 * A property removed in an earlier change breaks nothing until the object is closed, so the finding is attributed to
 * the closing keyword.
 */
function attributeToClosingKeyword(
  mismatch: Mismatch,
  name: string,
  previous: SchemaNode | undefined,
): Partial<EditDetails> {
  const { cause, direction } = mismatch;
  if (!previous || cause.kind !== 'property' || direction !== 'backward') return {};
  const keyword = findClosingKeyword(cause.node);
  const nodes = collectConjuncts(findSchemasForMismatch(previous, mismatch));
  if (!keyword || nodes.length === 0 || isClosed({ nodes }) || declaresValuePath(previous, mismatch)) return {};
  return {
    location: getKeywordLocation(cause.node, keyword),
    cause: `${formatNodeName(cause.node)} is now closed, and refuses the property "${name}" that it once had`,
    remedy: `Leave the object open, or declare "${name}" again.`,
  };
}

function getDefaultNote({ schema }: PropertyUse): string {
  const hasDefault = collectConjuncts(schema ? [schema] : []).some(({ values }) => values.has('default'));
  return hasDefault ? ' Its `default` does not help, because validators do not fill it in.' : '';
}

const OPEN_CONSUMER_HINT =
  'If the consumers skip properties that they do not know, set `jsonSchemaPolicy: open-consumer`.';

function describeAddedProperty(
  mismatch: Mismatch,
  name: string,
  schema: SchemaNode,
  oldUse: PropertyUse,
  newUse: PropertyUse,
): EditDetails {
  const pathAndLocation = { path: schema.position.path, location: getNodeLocation(schema) };
  const { requiringNode } = newUse;
  if (requiringNode) {
    return {
      ...pathAndLocation,
      rule: fieldAddedWithoutDefault,
      cause: `New property "${name}" is required${mismatch.conditional ? ' under a condition' : ''}`,
      remedy: `${describeOptionalRemedy(requiringNode, name)}.${getDefaultNote(newUse)}${isClosed(oldUse) ? ` The object was closed, too. ${OPEN_CONSUMER_HINT}` : ''}`,
      proposeFixes: () => proposeMakeOptional(mismatch, requiringNode, name),
    };
  }
  if (isClosed(oldUse)) {
    const cause = `New property "${name}" is added to an object that was closed`;
    return {
      ...pathAndLocation,
      rule: propertyAdded,
      cause,
      remedy: `Release the consumers first. ${OPEN_CONSUMER_HINT}`,
    };
  }
  return {
    ...pathAndLocation,
    rule: propertyAdded,
    cause: `New property "${name}" takes a name under which other values were allowed`,
    remedy: 'Let the property allow the values that were allowed under its name, or put it in a new object.',
  };
}

function describeRemovedProperty(
  mismatch: Mismatch,
  name: string,
  declaringNode: SchemaNode,
  oldUse: PropertyUse,
  newUse: PropertyUse,
): EditDetails {
  const parent = findClosestNode(mismatch.newView, declaringNode, 'properties');
  const common = {
    path: `${parent.position.path}.${name}`,
    location: getNodeLocation(parent),
    proposeFixes: () => proposeKeepProperty(mismatch, parent, name, declaringNode, oldUse.requiringNode),
  };
  if (oldUse.requiringNode) {
    const remedy = `Keep "${name}", and keep writing it while any consumer requires it.`;
    return { ...common, rule: fieldRemovedWithoutDefault, cause: `Required property "${name}" is removed`, remedy };
  }
  return {
    ...common,
    rule: propertyRemoved,
    cause: `Property "${name}" is removed${isClosed(newUse) ? ' from a closed object' : ' and its name may contain other values'}`,
    remedy: `Keep "${name}" and stop writing it.`,
  };
}

function describeOptionalRemedy(requiringNode: SchemaNode, name: string): string {
  return findRequiredArray(requiringNode, name)
    ? `Leave "${name}" out of \`required\``
    : `Give "${name}" \`required: false\``;
}

function describeMadeRequired(
  mismatch: Mismatch,
  name: string,
  requiringNode: SchemaNode,
  newUse: PropertyUse,
): EditDetails {
  const names = findRequiredArray(requiringNode, name);
  return {
    rule: propertyMadeRequired,
    path: `${requiringNode.position.path}.${name}`,
    location: names
      ? requiringNode.file.document.getLocation(names, names.indexOf(name))
      : getKeywordLocation(findRequiredFlag(requiringNode, name) ?? requiringNode, 'required'),
    cause: `Property "${name}" is now required`,
    remedy: `${describeOptionalRemedy(requiringNode, name)}, and have producers always write it.${getDefaultNote(newUse)}`,
    proposeFixes: () => proposeMakeOptional(mismatch, requiringNode, name),
  };
}

function describeMadeOptional(mismatch: Mismatch, name: string, requiringNode: SchemaNode): EditDetails {
  const parent = findClosestNode(mismatch.newView, requiringNode, 'required');
  return {
    rule: propertyMadeOptional,
    path: `${parent.position.path}.${name}`,
    location: getKeywordLocation(findRequiredFlag(parent, name) ?? parent, 'required'),
    cause: `Property "${name}" is no longer required`,
    remedy: `Keep "${name}" ${findRequiredArray(requiringNode, name) ? 'in `required`' : 'required'} while any consumer requires it.`,
    proposeFixes: () => proposeKeepRequired(mismatch, parent, name, requiringNode),
  };
}
