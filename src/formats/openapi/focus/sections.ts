import type { Cursor } from '../../../documents/cursor.js';
import type { ReferenceGraph } from '../../../documents/reference-graph.js';
import { isJsonObject, type JsonObject } from '../../../text/json.js';
import { METHODS, removeParameterNames } from '../operations.js';
import { findRequirements, findScheme } from '../security.js';
import { isIgnoredKey, Serialiser } from './serialise.js';

/** The members of an operation that are compared independently of each other, and of the rest. */
export const SECTION_NAMES = ['parameters', 'requestBody', 'responses'] as const;

export type SectionName = (typeof SECTION_NAMES)[number];

/** An operation as it is written. It is read only as far as it is needed. */
export interface OperationEntry {
  readonly container: 'paths' | 'webhooks';
  readonly path: string;
  readonly method: string;
  /** The path item, and the targets of its `$ref`. */
  readonly pathItems: readonly Cursor[];
  readonly content: Cursor;
}

/** Returns `start`, and the targets of its chain of references. */
function listChain(graph: ReferenceGraph, start: Cursor): Cursor[] {
  const chain = new Map([[start.value, start]]);
  for (const cursor of chain.values()) {
    const target = graph.resolve(cursor);
    if (target && !chain.has(target.value)) chain.set(target.value, target);
  }
  return [...chain.values()];
}

/** Lists the operations of the paths that `isSelected` accepts. */
export function listOperationEntries(graph: ReferenceGraph, isSelected: (path: string) => boolean): OperationEntry[] {
  return (['paths', 'webhooks'] as const).flatMap((container) => {
    const map = listChain(graph, graph.root.get(container)).at(-1);
    if (!map || !isJsonObject(map.value)) return [];
    return Object.keys(map.value)
      .filter(isSelected)
      .flatMap((path) => {
        const pathItems = listChain(graph, map.get(path));
        return pathItems
          .flatMap((item) => [
            ...METHODS.map((method) => [method, item.get(method)] as const),
            ...item.get('additionalOperations').listEntries(),
          ])
          .filter(([, operation]) => operation.exists)
          .map(([method, operation]) => {
            const content = listChain(graph, operation).at(-1) ?? operation;
            return { container, path, method: method.toUpperCase(), pathItems, content };
          });
      });
  });
}

export const getEntryKey = ({ container, method, path }: OperationEntry): string => `${container} ${method} ${path}`;

/** A base path may move between `servers` and `paths`, so a path may also be the operation of one that ends in it. */
export function mayBeSamePath(first: string, second: string): boolean {
  const [shorter = '', longer = ''] = [first, second].map(removeParameterNames).sort((a, b) => a.length - b.length);
  return longer.endsWith(shorter) && !longer.slice(0, longer.length - shorter.length).includes('{}');
}

/** The values that make up one section of `entry`. */
export function listSectionValues({ pathItems, content }: OperationEntry, name: SectionName): Cursor[] {
  return [...(name === 'parameters' ? pathItems : []), content].map((owner) => owner.get(name));
}

/** Serialises a section without its schemas. Parameters are identified by their names, and not their order. */
export function serialiseSection(graph: ReferenceGraph, entry: OperationEntry, name: SectionName): Serialiser {
  const serialiser = new Serialiser(graph, true);
  if (name !== 'parameters') return serialiser.add(entry.content.get(name), name);
  const paths = new Set<string>();
  for (const parameter of listSectionValues(entry, name).flatMap((list) => list.listChildren())) {
    const target = listChain(graph, parameter).at(-1) ?? parameter;
    let path = `${target.get('in').text} ${target.get('name').text}`;
    while (paths.has(path)) path += '+';
    paths.add(path);
    serialiser.add(parameter, 'parameter', path);
  }
  // A path parameter is identified by its position.
  serialiser.lines.push(entry.path);
  return serialiser;
}

export function serialiseServers(graph: ReferenceGraph, { pathItems, content }: OperationEntry): string {
  const serialiser = new Serialiser(graph);
  for (const owner of [graph.root, ...pathItems, content]) serialiser.add(owner.get('servers'), 'servers');
  return serialiser.text;
}

/** Serialises the members of an operation that are in no section, such as `security` and `callbacks`. */
export function serialiseOtherMembers(graph: ReferenceGraph, entry: OperationEntry): string {
  const serialiser = new Serialiser(graph);
  for (const [key, member] of entry.content.listEntries()) if (!isSectionName(key)) serialiser.add(member, key);
  return serialiser.text;
}

/** Serialises the security requirements that apply to `entry`, and the schemes that they name. */
export function serialiseSecurity(graph: ReferenceGraph, { content }: OperationEntry): string {
  const requirements = findRequirements(content, graph.root);
  const serialiser = new Serialiser(graph).add(requirements, 'security');
  for (const [name] of requirements.listChildren().flatMap((alternative) => alternative.listEntries()))
    serialiser.add(findScheme(name, graph.root), 'scheme', name);
  // The operations of a callback have requirements of their own, or inherit the document's.
  if (content.get('callbacks').exists) {
    serialiser.add(graph.root.get('security'), 'security', 'callbacks');
    serialiser.add(graph.root.get('components').get('securitySchemes'), 'securitySchemes');
  }
  return serialiser.text;
}

const isSectionName = (key: string): key is SectionName => SECTION_NAMES.some((name) => name === key);

/** Returns the document's own settings and the selected sections of operations, without what they refer to. */
export function copySections(
  root: Cursor,
  selected: ReadonlyMap<OperationEntry, ReadonlySet<SectionName>>,
): JsonObject {
  const copyMembers = (cursor: Cursor, isRetained: (key: string) => boolean): JsonObject =>
    Object.fromEntries(
      Object.keys(isJsonObject(cursor.value) ? cursor.value : {})
        .filter(isRetained)
        .map((key) => [key, cursor.get(key).value ?? null]),
    );
  const copy = copyMembers(root, (key) => /^(openapi|swagger|servers|security)$/.test(key));
  copy.components = copyMembers(root.get('components'), (key) => key === 'securitySchemes');
  const maps = { paths: new Map<string, JsonObject>(), webhooks: new Map<string, JsonObject>() };
  for (const [{ container, path, method, pathItems, content }, names] of selected) {
    const [pathItem = content] = pathItems;
    const key = method.toLowerCase();
    const item = maps[container].get(path) ?? copyMembers(pathItem, (member) => !METHODS.includes(member));
    maps[container].set(path, item);
    const operation = pathItem.get(key);
    if (operation.exists)
      item[key] = copyMembers(operation, (name) => (isSectionName(name) ? names.has(name) : !isIgnoredKey(name)));
  }
  for (const [container, map] of Object.entries(maps)) {
    const original = root.get(container);
    // The references of the items would start from the wrong file.
    copy[container] = original.get('$ref').exists ? (original.value ?? null) : Object.fromEntries(map);
  }
  return copy;
}
