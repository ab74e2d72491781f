import type { FocusingFormat } from '../edit-focus.js';
import type { Format } from '../format.js';
import { findMissingNamedMembers } from '../members.js';
import { compareAvroSchemas } from './compare/index.js';
import { fromDocument, stripDefinitions, toDocument } from './documents.js';
import { type AvroFile, parseAvroFile } from './file.js';
import { createEditFocus } from './focus/index.js';
import { linkAvroFile } from './link.js';
import { splitName } from './names.js';
import { compareProtocols } from './protocol/compare.js';
import { readerSupport } from './reader.js';
import type { AvroSchema } from './schema.js';
import { listTypeNodes } from './type-nodes.js';

export const avro: Format<AvroFile, AvroSchema> & FocusingFormat<AvroSchema> = {
  name: 'avro',
  parse: parseAvroFile,
  link: linkAvroFile,
  compare: (oldAvroSchema, newAvroSchema, options) =>
    (newAvroSchema.protocol ? compareProtocols : compareAvroSchemas)(oldAvroSchema, newAvroSchema, options),
  createEditFocus: (previous, schema) => (schema.protocol ? undefined : createEditFocus(previous, schema)),
  // A typo such as "strng" resolves to the file's namespace, so it is never treated as external.
  isExternal: (missing, { defines }) =>
    missing.includes('.') && defines.every((name) => splitName(name).namespace !== splitName(missing).namespace),
  readerSupport,
  findMissingMembers: (schema, others) =>
    findMissingNamedMembers(
      listTypeNodes(schema.root),
      others.flatMap(({ root }) => listTypeNodes(root)),
    ),
  toDocument,
  stripDefinitions,
  fromDocument,
};
