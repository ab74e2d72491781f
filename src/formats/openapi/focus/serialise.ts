import type { Cursor } from '../../../documents/cursor.js';
import type { ReferenceGraph } from '../../../documents/reference-graph.js';
import { isJsonObject, stringifyJson } from '../../../text/json.js';

/** No comparison reads these keys of an OpenAPI object or a schema. */
const IGNORED_KEY =
  /^(?:description|summary|title|examples?|externalDocs|operationId|tags|links|scopes|\$comment|x-(?!sunset$|extensible-enum$).*)$/;

/** The keys of these objects are names, which may equal an ignored key. */
const NAME_MAP_KEY =
  /^(?:properties|patternProperties|dependencies|dependentSchemas|\$defs|definitions|headers|content|responses|callbacks|encoding|variables|securitySchemes)$/;

const DATA_KEY = /^(?:enum|const|default|mapping|required|dependentRequired|security|connect\..*)$/;

export const isIgnoredKey = (key: string): boolean => IGNORED_KEY.test(key);

/** Converts a value, and all that it refers to, into lines of a path and a scalar. */
export class Serialiser {
  readonly lines: string[] = [];
  /** With `collectsSchemas`, the schemas of bodies, parameters and headers by their path. They have no lines. */
  readonly schemas = new Map<string, Cursor>();
  private readonly graph: ReferenceGraph;
  private readonly collectsSchemas: boolean;
  private readonly targets = new Set<unknown>();

  constructor(graph: ReferenceGraph, collectsSchemas = false) {
    this.graph = graph;
    this.collectsSchemas = collectsSchemas;
  }

  /** Adds the member `key` of an object at `parentPath`. */
  add(cursor: Cursor, key: string, parentPath = ''): this {
    const queue: [Cursor, string, boolean][] = [];
    const visitMember = (member: Cursor, name: string, path: string): void => {
      if (member.value === undefined || isIgnoredKey(name)) return;
      if (DATA_KEY.test(name)) this.lines.push(`${path}=${stringifyJson(member.value)}`);
      else if (this.collectsSchemas && (name === 'schema' || name === 'itemSchema')) {
        this.schemas.set(path, member);
        this.lines.push(path);
      } else visit(member, path, NAME_MAP_KEY.test(name));
    };
    const visit = (value: Cursor, path: string, isNameMap: boolean): void => {
      if (typeof value.value !== 'object' || value.value === null) {
        this.lines.push(`${path}=${stringifyJson(value.value ?? null)}`);
        return;
      }
      this.lines.push(path);
      for (const [name, member] of value.listEntries()) {
        if (isNameMap || !isJsonObject(value.value)) visit(member, `${path}/${name}`, false);
        else visitMember(member, name, `${path}/${name}`);
      }
      const target = this.graph.resolve(value);
      // An object of OpenAPI is serialised at each use, so that the paths of its schemas are complete.
      const isRepeated = target && this.targets.has(target.value) && (!this.collectsSchemas || queue.length > MAX_USES);
      if (target && !isRepeated) {
        this.targets.add(target.value);
        queue.push([target, this.collectsSchemas ? path : `#${this.targets.size}`, isNameMap]);
      }
      for (const subtype of isNameMap ? [] : this.graph.listSubtypes(value)) {
        this.lines.push(`${path}>${subtype.pointer}`);
        if (this.targets.has(subtype.value)) continue;
        this.targets.add(subtype.value);
        queue.push([subtype, `#${this.targets.size}`, false]);
      }
    };
    visitMember(cursor, key, `${parentPath}/${key}`);
    for (const [target, path, isNameMap] of queue) visit(target, path, isNameMap);
    return this;
  }

  get text(): string {
    return this.lines.join('\n');
  }
}

/** Ends a cycle of references between the objects of one operation. */
const MAX_USES = 10_000;
