import type { Cursor } from '../../documents/cursor.js';
import { getOrCreate, lazy } from '../../model/collections.js';
import type { Span } from '../../model/source.js';
import type { LinkedFile } from '../format.js';
import { protobuf } from '../protobuf/index.js';
import type { ProtoSchema } from '../protobuf/schema.js';
import type { ProtoFile } from '../protobuf/syntax/file.js';
import type { SourceWorkspace } from '../source.js';
import type { EmbeddedFormat, EmbeddedSchema } from './schema.js';
import { createSpanMapper } from './strings.js';

/** A Protobuf schema is a string that contains a whole .proto file. */
export class EmbeddedProtobuf implements EmbeddedFormat {
  private readonly workspace: SourceWorkspace;
  private readonly linked = new Map<string, LinkedFile<ProtoSchema>>();

  constructor(workspace: SourceWorkspace) {
    this.workspace = workspace;
  }

  add(root: Cursor): () => EmbeddedSchema | undefined {
    const text = root.text ?? '';
    const linked = getOrCreate(this.linked, `${root.document.source.path}#${root.pointer}`, () =>
      protobuf.link(parseString(root, text), this.workspace.getFormatWorkspace(protobuf)),
    );
    return () => {
      const schema = findRootMessage(linked);
      return schema && { schema, toDocument: () => ({ ...protobuf.toDocument(schema), text }) };
    };
  }

  link(): LinkedFile[] {
    return [...this.linked.values()];
  }
}

/** Returns the first message that no other type references. */
function findRootMessage({ subjects, listTypes }: LinkedFile<ProtoSchema>): ProtoSchema | undefined {
  const referencedTypes = listTypes().flatMap(({ name, fields }) =>
    fields.flatMap(({ uses }) => uses.filter((use) => use.name !== name)),
  );
  const messages = subjects.filter(({ root }) => root.kind === 'message');
  return messages.find(({ name }) => !referencedTypes.some((use) => use.name === name)) ?? messages[0] ?? subjects[0];
}

/** Parses the string's value, and moves every span of the syntax tree to where it is in the document. */
function parseString(root: Cursor, text: string): ProtoFile {
  const { source } = root.document;
  const toFileSpan = createSpanMapper(root.valueLocation, text);
  const inner = protobuf.parse({ ...source, text });
  const syntax = lazy(() => {
    const { tree, error } = inner.getSyntax();
    moveSpans(tree, toFileSpan);
    return {
      tree,
      error: error && { ...error, location: { source, getSpan: () => toFileSpan(error.location.getSpan()) } },
    };
  });
  return { ...inner, source, getSyntax: syntax };
}

function moveSpans(tree: object, toFileSpan: (span: Span) => Span): void {
  const nodes = new Set([tree]);
  for (const node of nodes) {
    if ('start' in node && 'end' in node) Object.assign(node, toFileSpan(node as Span));
    for (const child of Object.values(node)) if (typeof child === 'object' && child !== null) nodes.add(child);
  }
}
