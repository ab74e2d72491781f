import { lazy } from '../../model/collections.js';
import { type FieldNode, isRecordNode } from '../../model/type-graph.js';
import { stringifyJson } from '../../text/json.js';
import type { ReaderSupport } from '../format.js';
import { logicalTypeChanged } from '../rules.js';
import { fromDocument } from './documents.js';
import { isCollection, type Type } from './model.js';
import type { AvroSchema } from './schema.js';
import { getTypeNode, listTypeNodes } from './type-nodes.js';
import { NestingLimitError, SchemaWriter } from './write.js';

export const readerSupport: ReaderSupport<AvroSchema> = {
  missingFieldOutcome: 'gets its default',
  listRootRecords: ({ root }) => listTypeNodes(root).filter(isRecordNode),
  projectFields,
  causesMisread: ({ rule }) => rule === logicalTypeChanged,
};

/** The result is serialised and linked again, because the comparison caches by the JSON of each definition. */
function projectFields(schema: AvroSchema, selectedFields: ReadonlySet<FieldNode>): AvroSchema {
  const projectType = (type: Type): Type => {
    if (type.kind === 'union') return { ...type, branches: type.branches.map(projectType) };
    if (isCollection(type)) return { ...type, element: projectType(type.element) };
    if (type.kind !== 'record') return type;
    const fields = getTypeNode(type)
      .fields.filter((node) => selectedFields.has(node))
      .flatMap(({ name }) => type.getFields().get(name) ?? []);
    return {
      ...type,
      getFields: lazy(() => new Map(fields.map((field) => [field.name, { ...field, type: projectType(field.type) }]))),
    };
  };
  try {
    const text = stringifyJson(new SchemaWriter(() => false).writeType(projectType(schema.root), ''));
    const linked = fromDocument({ format: 'avro', text, references: [] }, schema.location.source.path);
    return linked.rootSchema ?? linked.subjects[0] ?? schema;
  } catch (error) {
    // Reading every field is the stricter assumption.
    if (error instanceof NestingLimitError) return schema;
    throw error;
  }
}
