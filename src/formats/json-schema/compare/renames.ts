import { DIRECTIONS } from '../../../model/mode.js';
import { getMember } from '../../../text/json.js';
import { inferRenames } from '../../../text/renames.js';
import type { Difference } from '../../format.js';
import { getStructuralHash } from '../read/hashes.js';
import { getChildren, getNodeLocation, type SchemaNode, skipBareReferences } from '../read/node.js';
import { propertyRenamed } from '../rules.js';
import { createBreakId } from './edit.js';
import { listViewNodes, type View, type ViewPair } from './view.js';

export interface Rename {
  /** The object that has the property. */
  readonly pair: ViewPair;
  readonly oldName: string;
  readonly newName: string;
  /** The property's schema in the older version, and in the newer. */
  readonly oldNode: SchemaNode;
  readonly newNode: SchemaNode;
}

function indexProperties(view: View): Map<string, SchemaNode> {
  return new Map(listViewNodes(view).flatMap((node) => [...getChildren(node, 'properties')]));
}

/** Infers which properties were renamed. */
export function inferPropertyRenames(pair: ViewPair): Rename[] {
  const [oldProperties, newProperties] = [indexProperties(pair.oldView), indexProperties(pair.newView)];
  const createTraitComparator = (getTrait: (node: SchemaNode) => unknown) => (oldName: string, newName: string) => {
    const [oldNode, node] = [oldProperties.get(oldName), newProperties.get(newName)];
    return (
      oldNode !== undefined && node !== undefined && Boolean(getTrait(oldNode)) && getTrait(oldNode) === getTrait(node)
    );
  };
  const inferredRenames = inferRenames(oldProperties.keys(), newProperties.keys(), {
    haveSameType: createTraitComparator((node) => getStructuralHash(skipBareReferences(node))),
    haveSameDescription: createTraitComparator(({ raw }) => getMember(raw, 'description')),
  });
  return [...inferredRenames].flatMap(([newName, oldName]) => {
    const [oldNode, node] = [oldProperties.get(oldName), newProperties.get(newName)];
    return oldNode && node ? { pair, oldName, newName, oldNode, newNode: node } : [];
  });
}

/** The warning for a rename that leaves the records of both versions valid. */
export function describeRename({ pair, oldName, newName, newNode }: Rename): Difference {
  return {
    rule: propertyRenamed,
    path: newNode.position.path,
    key: oldName,
    location: getNodeLocation(newNode),
    cause: `Property "${oldName}" seems to be renamed to "${newName}"`,
    consequence: 'consumers on the other version accept the record and miss the value',
    remedy: propertyRenamed.remedy,
    breaks: DIRECTIONS.map((direction) => ({ direction, breakId: createBreakId(pair.oldView, `renamed ${oldName}`) })),
  };
}
