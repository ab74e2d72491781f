import { collectReachable } from '../model/collections.js';
import type { TypeNode } from '../model/type-graph.js';
import type { Project } from './project.js';

/** The name of the top-level type that contains a definition. */
export function getEnclosingSubjectName({ graph, products }: Project, node: TypeNode): string {
  if (!node.inline) return node.name;
  const hosts = products.listTopLevelTypes(node);
  if (hosts.length < 2) return (hosts[0] ?? node).name;
  const enclosingTypes = collectReachable([node], (type) =>
    type.inline ? graph.findDependents(type).filter(({ file }) => file === node.file) : [],
  );
  return (
    hosts.find(({ name }) => node.name.startsWith(`${name}.`)) ??
    hosts.find((host) => enclosingTypes.has(host)) ??
    node
  ).name;
}
