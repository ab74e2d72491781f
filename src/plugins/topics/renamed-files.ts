import {
  findPayloadSchema,
  isPayloadOfFile,
  namesSameSubject,
  parseTopicFileName,
  type TopicFileName,
} from '../../catalog/payloads.js';
import { getSchemaPath, isSubject } from '../../catalog/subjects.js';
import type { Analysis, ChangeCheck } from '../../engine/checks.js';
import type { Schema } from '../../formats/format.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Rule } from '../../model/rule.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { topicKeyChanged, topicValueChanged } from './payloads.js';

export const topicFileRenamed: Rule = {
  id: 'topic-file-renamed',
  category: 'topic',
  severity: 'warning',
  summary: 'A file that is named after a topic, such as `orders-value.avsc`, gets another name.',
  why: 'Such files are usually registered under their names. If this one is, the topic is renamed, and consumers of the old topic get no more records.',
  remedy:
    'If the topic is renamed, keep the old file until its consumers have moved. If the name has nothing to do with a topic, there is nothing to do. Declaring the topic under `products` settles it.',
  example: '- orders-value.avsc\n+ shop_orders-value.avsc',
};

/** Reports a file named after its topic that is renamed while no file of its format keeps the old name. */
export const renamedFileCheck: ChangeCheck = {
  scope: 'change',
  rules: [topicFileRenamed],
  isPerFile: true,
  run: checkRenamedTopicFiles,
};

function checkRenamedTopicFiles(diff: SchemaDiff, { revisions: { base, head } }: Analysis): RawFinding[] {
  return diff.listSchemaPairs().flatMap((pair): RawFinding | RawFinding[] => {
    const [from, to] = [getSchemaPath(pair.oldSchema), getSchemaPath(pair.newSchema)];
    const named = head.files.getSource(from) ? undefined : diff.base.topics.parseFileName(from);
    // A declared topic has rules of its own.
    if (!named || diff.head.topics.byName.has(named.topic)) return [];
    const sameSubjectPaths = head.files.listSchemaPaths().filter((path) => namesSameSubject(from, path));
    const replacement =
      sameSubjectPaths.length === 1 ? sameSubjectPaths.find((path) => !base.files.getSource(path)) : undefined;
    const payload = replacement === undefined ? undefined : findPayloadSchema(head, replacement);
    if (payload && payload.format !== pair.oldSchema.format)
      return createFormatChangeFinding(named, pair.oldSchema, payload);
    // A type that survives only inside another schema is not renamed: its topic's schema is deleted.
    if (sameSubjectPaths.length > 0 || (!isSubject(head, pair.newSchema) && isPayloadOfFile(base, pair.oldSchema)))
      return [];
    const subject = `${named.topic}-${named.role}`;
    const newTopic = parseTopicFileName(to)?.topic;
    return {
      rule: topicFileRenamed,
      subject: pair.newSchema.name,
      path: subject,
      location: pair.newSchema.location,
      message: `"${from}" is renamed, and its name was that of the registry subject "${subject}". Topic "${named.topic}" seems to be ${newTopic === undefined ? 'left without a schema' : `renamed to "${newTopic}"`}, so its consumers may get no more records.`,
      remedy: topicFileRenamed.remedy,
    };
  });
}

function createFormatChangeFinding({ topic, role }: TopicFileName, oldSchema: Schema, schema: Schema): RawFinding {
  const rule = role === 'key' ? topicKeyChanged : topicValueChanged;
  return {
    rule,
    subject: schema.name,
    path: `${topic}-${role}`,
    location: schema.location,
    message: `The ${role} of topic "${topic}" changes from "${getSchemaPath(oldSchema)}" (${oldSchema.format}) to "${getSchemaPath(schema)}" (${schema.format}), so its consumers cannot decode the new records.`,
    remedy: rule.remedy,
  };
}
