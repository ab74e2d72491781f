import { collectReachable } from '../../model/collections.js';
import type { FieldNode } from '../../model/type-graph.js';
import type { ReaderSupport } from '../format.js';
import { defaultChanged } from '../rules.js';
import { createTypeCache, type Field, type Message } from './link/model.js';
import { fieldTypeNarrowed } from './rules.js';
import { createProtoSchema, type ProtoSchema } from './schema.js';
import { getTypeNode } from './type-nodes.js';

export const readerSupport: ReaderSupport<ProtoSchema> = {
  missingFieldOutcome: 'gets its default',
  listRootRecords: ({ root }) => (root.kind === 'message' ? [getTypeNode(root)] : []),
  projectFields,
  // Defaults are not serialised, so a reader with a different default reads an unset field as a different value.
  causesMisread: ({ rule }) => rule === fieldTypeNarrowed || rule === defaultChanged,
};

function projectFields(schema: ProtoSchema, selectedFields: ReadonlySet<FieldNode>): ProtoSchema {
  if (schema.root.kind !== 'message') return schema;
  const listSelectedFields = (message: Message): Field[] =>
    getTypeNode(message).fields.flatMap((node, index) => (selectedFields.has(node) && message.members[index]) || []);
  const messages = collectReachable([schema.root], (message) =>
    listSelectedFields(message).flatMap(({ type }) => (type.kind === 'message' ? type : [])),
  );
  const copies = new Map([...messages].map((message): [Message, Message] => [message, createEmptyCopy(message)]));
  for (const [message, copy] of copies) {
    for (const field of listSelectedFields(message))
      copy.members.push({ ...field, type: (field.type.kind === 'message' && copies.get(field.type)) || field.type });
  }
  return createProtoSchema(copies.get(schema.root) ?? schema.root, schema.closure);
}

function createEmptyCopy({ kind, name, module, parent, syntax }: Message): Message {
  const members: Field[] = [];
  return {
    kind,
    name,
    module,
    parent,
    // Digests are cached by syntax object, and the copy has other members.
    syntax: { ...syntax },
    members,
    nested: [],
    peekMembers: () => members,
    get fieldTypes() {
      return members.flatMap(({ type, key }) => (key ? [type, key] : [type]));
    },
    cache: createTypeCache(),
  };
}
