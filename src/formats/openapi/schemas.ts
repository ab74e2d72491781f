import { posix } from 'node:path';
import type { Cursor } from '../../documents/cursor.js';
import { getReferenceTarget, resolveReference } from '../../documents/references.js';
import { collectReachable, getOrCreate, groupBy } from '../../model/collections.js';
import type { ParseError } from '../../text/file-errors.js';
import { isJsonObject, type JsonValue } from '../../text/json.js';
import { decodePercentEncoding, formatDefinitionReference, parsePointerFragment } from '../../text/json-pointer.js';
import { HierarchyIndex } from '../embedded/hierarchy.js';
import { parseLibraryFile, wrapInAllOf } from '../embedded/json-schema-library.js';
import type { LinkedFile, Problem } from '../format.js';
import { collectProblems, type JsonSchema, linkFile } from '../json-schema/link.js';
import type { SchemaFile } from '../json-schema/read/file.js';
import { FileLinks } from '../json-schema/read/file-links.js';
import { getUrlOrigin, isMissingName, toRemoteReferenceProblem } from '../missing-name.js';
import { schemaInvalid } from '../rules.js';
import { BUNDLED } from './bundle.js';
import type { Operation } from './operations.js';
import { type MessageKind, translateSchema } from './translate.js';
import type { ElementResolver } from './unreadable.js';

/** Gives the schema, or undefined if it depends on an unparsable file. Without `prepare`, it links the entire document. */
export type SchemaHandle = () => JsonSchema | undefined;

interface Definition {
  readonly messageKind: MessageKind;
  readonly cursor: Cursor;
  readonly name: string;
  readonly uses: Set<Definition>;
  /** The syntax error of a file that it refers to. */
  targetError?: ParseError | undefined;
  value?: JsonValue;
  schema?: JsonSchema;
}

/** Pointer segments that do not identify a schema. */
const STRUCTURAL_SEGMENTS = new Set([
  'components',
  'schemas',
  'schema',
  'content',
  'properties',
  '$defs',
  'definitions',
  BUNDLED,
]);

/**
 * Shows the schemas in use to the JSON Schema format, as one library of definitions for each file. Requests and
 * responses have libraries of their own, because `readOnly` and `writeOnly` give one schema two meanings.
 */
export class ApiSchemas {
  /** A schema is linked only when it is needed. */
  readonly isLazy: boolean;
  private readonly root: Cursor;
  private readonly resolver: ElementResolver;
  /** By file, and then by name. */
  private readonly libraries: Record<MessageKind, Map<string, Map<string, Definition>>> = {
    request: new Map(),
    response: new Map(),
  };
  /** By the document that contains a `$ref`, then by its value. */
  private readonly targets = new Map<unknown, Map<JsonValue, Cursor | null>>();
  private readonly byPointer = new Map<string, Definition>();

  /** The definitions that operations use directly, with the label of each use. */
  private readonly uses: [Definition, string][] = [];
  private readonly unreadable = new Set<Definition>();
  private readonly unparsableReferences = new Set<string | undefined>();
  private readonly byHandle = new Map<SchemaHandle, Definition>();
  private readonly version: string;
  private allLibraries: LinkedFile<JsonSchema>[] | undefined;
  /** How many definitions were linked, counting each time. */
  private linkCount = 0;
  private readonly hierarchies = new HierarchyIndex(
    (reference) => this.resolve(reference),
    () => this.root.get('components').get('schemas').listEntries(),
  );

  constructor(root: Cursor, resolver: ElementResolver, isLazy: boolean) {
    this.isLazy = isLazy;
    this.version = /^3\.[12]/.exec(root.get('openapi').text ?? '')?.[0] ?? '3.0';
    this.root = root;
    this.resolver = resolver;
  }

  /** `label` names a schema that is written inside an operation. An absent schema allows every value. */
  add(messageKind: MessageKind, cursor: Cursor, label: string): SchemaHandle {
    const definition = this.define(messageKind, cursor, label);
    this.uses.push([definition, label]);
    const handle = (): JsonSchema | undefined => {
      if (!definition.schema) this.linkAll();
      return this.unreadable.has(definition) ? undefined : definition.schema;
    };
    this.byHandle.set(handle, definition);
    return handle;
  }

  /** Links the schemas of `operations` together, so that they share their components. */
  prepare(operations: readonly Operation[]): void {
    const unlinked = this.listDefinitions(operations).filter(({ schema }) => !schema);
    if (unlinked.length === 0 || !this.isLazy) return;
    // Each call links its own copy of the components. Once most are copies, all are replaced by one.
    const linked = [...this.byPointer.values()].filter(({ schema }) => schema);
    const isRelinked = this.linkCount > 2 * linked.length;
    if (isRelinked) this.release();
    this.link(isRelinked ? [...linked, ...unlinked] : unlinked);
  }

  /** Whether an error makes all schemas unusable. Unless `isLazy`, it also finds the unreadable ones. */
  isBroken(): boolean {
    return !this.isLazy && this.linkAll().some((library) => library.broken);
  }

  /** With `operations`, it may omit the problems of the schemas that they do not use. */
  listProblems(operations?: readonly Operation[]): Problem[] {
    // A library also has the duplicate keys of its file, so at least one is linked.
    const first = this.uses.slice(0, 1).map(([definition]) => definition);
    const linked =
      operations && this.isLazy ? this.link([...this.listDefinitions(operations), ...first]) : this.linkAll();
    const broken = linked.some((library) => library.broken);
    // An invalid keyword or reference is compared literally, so the rest is still checked.
    return linked
      .flatMap((library) => (library.subjects[0] ? collectProblems(library.subjects[0].graph) : library.listProblems()))
      .filter(({ rule, missing }) => rule === schemaInvalid && !this.unparsableReferences.has(missing))
      .map((problem) =>
        isMissingName(problem) && getUrlOrigin(problem.missing) ? toRemoteReferenceProblem(problem) : problem,
      )
      .map(({ missing: _, ...problem }) => ({
        ...problem,
        // The draft is the one that the schemas are translated into, and not one that the author chose.
        message: problem.message.replace(/\bdraft[ -]\d[\d-]*/, `OpenAPI ${this.version}`),
        fatal: broken && problem.fatal,
      }));
  }

  private listDefinitions(operations: readonly Operation[]): Definition[] {
    return operations
      .flatMap(({ request, responses }) => [request, ...responses.values()])
      .flatMap(({ parameters, content }) => [
        ...[...parameters.values()].map(({ schema }) => schema),
        ...[...content.values()].flatMap(({ schema, itemSchema }) => (itemSchema ? [schema, itemSchema] : schema)),
      ])
      .flatMap((handle) => this.byHandle.get(handle) ?? []);
  }

  /** Drops the linked schemas, if they can be linked again. */
  release(): void {
    if (!this.isLazy) return;
    this.allLibraries = undefined;
    this.linkCount = 0;
    for (const definition of this.byPointer.values()) [definition.value, definition.schema] = [undefined, undefined];
  }

  private linkAll(): LinkedFile<JsonSchema>[] {
    this.allLibraries ??= this.link(this.uses.map(([definition]) => definition));
    return this.allLibraries;
  }

  /** A definition keeps the schema that it got first. */
  private link(roots: readonly Definition[]): LinkedFile<JsonSchema>[] {
    const definitions = collectReachable(roots, (definition) => {
      definition.value ??= this.translate(definition);
      return definition.uses;
    });
    this.linkCount += definitions.size;
    if (!this.isLazy) this.markUnreadableSchemas();
    const byKind = groupBy(definitions, ({ messageKind }) => messageKind);
    return (['request', 'response'] as const).flatMap((messageKind) => {
      const libraries = groupBy(byKind.get(messageKind) ?? [], ({ cursor }) => cursor.document.source.path);
      const files = new Map([...libraries].map(([path, members]) => [path, createLibraryFile(members)]));
      return [...files].map(([path, file]) => {
        const library = linkFile(
          file,
          new FileLinks((_, { reference: referenceText }) => files.get(decodePercentEncoding(referenceText.slice(1)))),
        );
        const byValue = new Map<unknown, JsonSchema>(library.subjects.map((schema) => [schema.node.raw, schema]));
        for (const definition of libraries.get(path) ?? []) definition.schema ??= byValue.get(definition.value);
        return library;
      });
    });
  }

  private translate(definition: Definition): JsonValue {
    const { messageKind } = definition;
    return translateSchema(definition.cursor, {
      messageKind,
      isVersion30: this.version === '3.0',
      hierarchies: this.hierarchies,
      resolve: (reference) => {
        const target = this.resolve(reference);
        const error = target || this.isLazy ? undefined : this.resolver.findTargetError(reference);
        if (error) this.unparsableReferences.add(reference.get('$ref').text);
        definition.targetError ??= error;
        return target;
      },
      formatReference: (target, from) => {
        const used = this.define(messageKind, target);
        definition.uses.add(used);
        return formatReference(used, from);
      },
    });
  }

  private markUnreadableSchemas(): void {
    for (const [definition, label] of this.unparsableReferences.size > 0 ? this.uses : []) {
      for (const { cursor, targetError } of collectReachable([definition], ({ uses }) => uses)) {
        if (!targetError) continue;
        this.resolver.addError(cursor, targetError, label);
        this.unreadable.add(definition);
      }
    }
  }

  private define(messageKind: MessageKind, cursor: Cursor, label?: string): Definition {
    const { path } = cursor.document.source;
    return getOrCreate(this.byPointer, `${messageKind} ${path}#${cursor.pointer}`, () => {
      const library = getOrCreate(this.libraries[messageKind], path, () => new Map<string, Definition>());
      const baseName = deriveSchemaName(cursor, label);
      let name = baseName;
      for (let count = 2; library.has(name); count++) name = `${baseName}-${count}`;
      const definition = { messageKind, cursor, name, uses: new Set<Definition>() };
      library.set(name, definition);

      return definition;
    });
  }

  /** By path and pointer, or else by a component's `$id` or `$anchor`. */
  private resolve(reference: Cursor): Cursor | undefined {
    const { value, document } = reference;
    if (!isJsonObject(value) || value.$ref === undefined) return undefined;
    const targets = getOrCreate(this.targets, document, () => new Map<JsonValue, Cursor | null>());
    return getOrCreate(targets, value.$ref, () => this.findTarget(reference) ?? null) ?? undefined;
  }

  private findTarget(reference: Cursor): Cursor | undefined {
    const target = getReferenceTarget(reference);
    if (!target) return undefined;
    const found = /^(\/|$)/.test(target.fragment)
      ? resolveReference(reference, target, this.resolver.parsableFiles)
      : undefined;
    const referenceText = reference.get('$ref').text;
    const isTarget = (schema: Cursor): boolean =>
      referenceText === schema.get('$id').text || referenceText === `#${schema.get('$anchor').text}`;
    return found ?? this.root.get('components').get('schemas').listChildren().find(isTarget);
  }
}

function formatReference({ cursor, name }: Definition, from: Cursor): string {
  const { path } = cursor.document.source;
  const file = path === from.document.source.path ? '' : `/${path.split('/').map(encodeURIComponent).join('/')}`;
  return file + formatDefinitionReference('$defs', name);
}

/** A shared schema is named after where it is written, so that an edit to it is one finding however it is reached. */
export function deriveSchemaName({ pointer = '', document }: Cursor, label: string | undefined): string {
  const segments = parsePointerFragment(pointer);
  if (label !== undefined && /^(paths|webhooks)$/.test(segments[0] ?? '') && segments[2] !== 'parameters') return label;
  return (
    segments.filter((segment) => !STRUCTURAL_SEGMENTS.has(segment)).join('.') || posix.parse(document.source.path).name
  );
}

function createLibraryFile(definitions: readonly Definition[]): SchemaFile {
  const [
    {
      cursor: { document },
    },
  ] = definitions as [Definition];
  const members = new Map(
    definitions.map((definition) => {
      const { name, cursor, value = null } = definition;
      if (!isJsonObject(value)) definition.value = wrapInAllOf(cursor, value);
      return [name, [definition.value ?? null, cursor] as const];
    }),
  );
  return parseLibraryFile(document, '$defs', members);
}
