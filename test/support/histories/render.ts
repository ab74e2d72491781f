import { posix } from 'node:path';
import { isInline, listReferencedTypes } from './model.js';

const EXTENSIONS = { avro: 'avsc', protobuf: 'proto', 'json-schema': 'schema.json' };

export const FORMATS = Object.keys(EXTENSIONS);

export const getTopicPath = (model, { directory, name }) => `${directory}/${name}-value.${EXTENSIONS[model.format]}`;

function getTypePath(model, index) {
  const { directory, name } = model.types[index];
  return `${directory}/${name}.${EXTENSIONS[model.format]}`;
}

const formatJson = (value) => `${JSON.stringify(value, null, 2)}\n`;

function renderAvroFile(model, { carries, isUnion }) {
  const renderTypeUse = (type) => {
    if (typeof type === 'string') return type;
    return isInline(model, type) ? renderDefinition(type) : `shop.${model.types[type].name}`;
  };
  const renderDefinition = (index) => {
    const { name, doc, fields } = model.types[index];
    const renderField = ({ name, type, required, isList }) => {
      const value = isList ? { type: 'array', items: renderTypeUse(type) } : renderTypeUse(type);
      return required ? { name, type: value } : { name, type: ['null', value], default: null };
    };
    return { type: 'record', name, namespace: 'shop', doc, fields: fields.map(renderField) };
  };
  return formatJson(isUnion ? carries.map(renderTypeUse) : renderDefinition(carries[0]));
}

function renderJsonSchemaFile(model, { carries, isUnion }, path) {
  const definitions = {};
  const renderTypeUse = (type) => {
    if (typeof type === 'string') return { type: type === 'int' ? 'integer' : type };
    if (!isInline(model, type)) return { $ref: posix.relative(posix.dirname(path), getTypePath(model, type)) };
    const { name, isDefinition } = model.types[type];
    if (!isDefinition) return renderDefinition(type);
    definitions[name] = renderDefinition(type);
    return { $ref: `#/definitions/${name}` };
  };
  const renderFieldValue = ({ type, isList }) =>
    isList ? { type: 'array', items: renderTypeUse(type) } : renderTypeUse(type);
  const renderDefinition = (index) => {
    const { name, doc, fields } = model.types[index];
    return {
      title: name,
      description: doc,
      type: 'object',
      properties: Object.fromEntries(fields.map((field) => [field.name, renderFieldValue(field)])),
      required: fields.filter(({ required }) => required).map((field) => field.name),
    };
  };
  const schema = isUnion ? { anyOf: carries.map(renderTypeUse) } : renderDefinition(carries[0]);
  return formatJson({
    $schema: 'http://json-schema.org/draft-07/schema#',
    ...schema,
    ...(Object.keys(definitions).length > 0 && { definitions }),
  });
}

function getLabel({ isList, required }) {
  if (isList) return 'repeated';
  return required ? 'required' : 'optional';
}

/** It is proto2, which has required fields. An inline type is another message of the same file. */
function renderProtobufFile(model, { carries }) {
  const collectInlineTypes = (index) => [
    index,
    ...listReferencedTypes(model.types[index]).flatMap((typeIndex) =>
      isInline(model, typeIndex) ? collectInlineTypes(typeIndex) : [],
    ),
  ];
  const messages = collectInlineTypes(carries[0]).map((index) => model.types[index]);
  const imported = new Set(messages.flatMap(listReferencedTypes).filter((typeIndex) => !isInline(model, typeIndex)));
  const formatType = (type) => model.types[type]?.name ?? { string: 'string', int: 'int32', boolean: 'bool' }[type];
  const renderDefinition = ({ name, doc, fields, reserved }) => [
    ...(doc ? [`// ${doc}`] : []),
    `message ${name} {`,
    ...reserved.map((number) => `  reserved ${number};`),
    ...fields.map((field) => `  ${getLabel(field)} ${formatType(field.type)} ${field.name} = ${field.number};`),
    '}',
  ];
  const imports = [...imported].map((typeIndex) => `import "${getTypePath(model, typeIndex)}";`);
  return ['syntax = "proto2";', 'package shop;', ...imports, ...messages.flatMap(renderDefinition), ''].join('\n');
}

const WRITERS = { avro: renderAvroFile, protobuf: renderProtobufFile, 'json-schema': renderJsonSchemaFile };

/** The model's files, as `{ path: text }`. */
export function renderModel(model) {
  const files = [
    ...model.topics.map((topic) => [getTopicPath(model, topic), topic]),
    ...model.types.flatMap((_, index) =>
      isInline(model, index) ? [] : [[getTypePath(model, index), { carries: [index] }]],
    ),
  ];
  return Object.fromEntries(files.map(([path, content]) => [path, WRITERS[model.format](model, content, path)]));
}
