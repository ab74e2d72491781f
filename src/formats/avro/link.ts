import { getOrCreate, lazy } from '../../model/collections.js';
import { isJsonObject } from '../../text/json.js';
import { type LinkedFile, NO_SCHEMAS, type Problem, type SharedWorkspaces, type Workspace } from '../format.js';
import { createSyntaxProblem } from '../rules.js';
import { getServiceSchemaName } from '../services.js';
import { Builder } from './builder.js';
import type { AvroFile } from './file.js';
import { isNamed } from './model.js';
import { type Definition, Outline } from './outline.js';
import { validateDefinitions } from './problems/definitions.js';
import { validateReferences } from './problems/references.js';
import { listProtocolDeclarations } from './protocol/declarations.js';
import { createProtocolSchema } from './protocol/link.js';
import { type AvroSchema, createAvroSchema } from './schema.js';
import { Scope } from './scope.js';
import { getTypeNode } from './type-nodes.js';

type Linked = LinkedFile<AvroSchema>;

export function linkAvroFile(file: AvroFile, workspace: Workspace<AvroFile>): Linked {
  const outline = file.getContent();
  if (!(outline instanceof Outline)) return createBrokenFile([], () => [createSyntaxProblem(outline.error)]);
  const builder = getBuilder(outline, workspace);
  const { scope } = builder;
  const { unresolved, broken } = scope.link(outline);
  // The unresolved names may be defined by an invalid import.
  if (broken) return createBrokenFile(unresolved, () => [...outline.errors]);

  const schemas = new Map<Definition, AvroSchema>();
  const getSchema = (definition: Definition): AvroSchema =>
    getOrCreate(schemas, definition, () => {
      const { json, namespace } = definition;
      return createAvroSchema(
        { json, namespace, location: outline.syntax.document.getLocation(json) },
        outline,
        builder,
      );
    });
  const { main } = outline.syntax;
  const rootSchema = main && createAvroSchema(main, outline, builder);
  const getProtocolSchema = lazy(() => createProtocolSchema(outline, builder));
  return {
    ...selectSubjects(outline, rootSchema, getSchema),
    // Most protocols only declare types, and have no callers to break.
    auxiliarySchemas: scope.hasMessages(outline) ? [getProtocolSchema() ?? []].flat() : [],
    broken: false,
    unresolved,
    find: (name) => {
      const definition = outline.byName.get(name);
      if (definition) return getSchema(definition);
      const protocolName = outline.syntax.protocol?.name;
      return protocolName !== undefined && name === getServiceSchemaName(protocolName)
        ? getProtocolSchema()
        : undefined;
    },
    listProblems: (registry) => [
      ...validateReferences(outline, scope, workspace),
      ...validateDefinitions(outline, builder, registry),
    ],
    listDeclarations: () => listProtocolDeclarations(outline, builder),
    listTypes: lazy(() =>
      [...outline.byName.values()].map((definition) => getTypeNode(builder.getNamedType(definition))),
    ),
  };
}

const sharedBuilders = new WeakMap<SharedWorkspaces, Builder>();

/** The files of a revision share a builder, unless a file's imports could change how names resolve. */
function getBuilder(outline: Outline, workspace: Workspace<AvroFile>): Builder {
  const shared = workspace.getSharedWorkspaces?.();
  const builder =
    shared &&
    getOrCreate(
      sharedBuilders,
      shared,
      () => new Builder(new Scope(({ syntax }) => shared.getWorkspace(syntax.document.source))),
    );
  return builder?.scope.hasSelfContainedImports(outline) ? builder : new Builder(new Scope(() => workspace, outline));
}

function selectSubjects(
  outline: Outline,
  rootSchema: AvroSchema | undefined,
  getSchema: (definition: Definition) => AvroSchema,
): Pick<Linked, 'subjects' | 'rootSchema'> {
  if (outline.syntax.layout === 'collection') {
    const unnamed = rootSchema && !isNamed(rootSchema.root) ? [rootSchema] : [];
    return { subjects: [...unnamed, ...[...outline.byName.values()].map(getSchema)], rootSchema };
  }
  const bundled = findBundledDefinitions(outline);
  return bundled ? { subjects: bundled.map(getSchema), rootSchema } : { subjects: rootSchema ? [rootSchema] : [] };
}

/** The members of a top-level array that is made only of named definitions. */
function findBundledDefinitions(outline: Outline): Definition[] | undefined {
  const json = outline.syntax.main?.json;
  if (!Array.isArray(json) || json.length === 0) return undefined;
  const members = json.flatMap((item) => (isJsonObject(item) && outline.definitions.get(item)) || []);
  if (members.length < json.length) return undefined;
  return members.filter((definition) => outline.byName.get(definition.name) === definition);
}

function createBrokenFile(unresolved: readonly string[], problems: () => Problem[]): Linked {
  return { ...NO_SCHEMAS, broken: true, unresolved, listProblems: problems };
}
