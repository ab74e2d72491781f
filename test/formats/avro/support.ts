import { avro } from '../../../src/formats/avro/index.js';
import { buildCatalog, toFileText } from '../../support/memory.js';

export const createField = (name, type, rest = {}) => ({ name, type, ...rest });
export const createOptionalField = (name, type, rest = {}) =>
  createField(name, ['null', type], { default: null, ...rest });
export const createRecord = (name, fields, rest = {}) => ({ type: 'record', name, fields, ...rest });
export const createEnum = (name, symbols, rest = {}) => ({ type: 'enum', name, symbols, ...rest });
export const createFixed = (name, size, rest = {}) => ({ type: 'fixed', name, size, ...rest });
export const createArray = (items) => ({ type: 'array', items });
export const createMap = (values) => ({ type: 'map', values });
export const createLogicalType = (type, logicalType, rest = {}) => ({ type, logicalType, ...rest });
export const createUser = (...fields) => createRecord('User', fields, { namespace: 'acme' });

/** Links one file without a workspace. */
export const linkStandalone = (content) =>
  avro.fromDocument({ format: 'avro', text: toFileText(content), references: [] }, 'User.avsc');

export function parseSchema(content) {
  const { rootSchema, subjects } = linkStandalone(content);
  return rootSchema ?? subjects[0];
}

/** The first of several files. */
export async function linkFirst(files, settings?) {
  return (await buildCatalog(files, settings)).getEntry(Object.keys(files)[0]).linked;
}

export const compareContents = (oldSchema, newSchema, options = {}) =>
  avro.compare(parseSchema(oldSchema), parseSchema(newSchema), { jsonSchemaPolicy: 'declared', ...options });

export const listDirections = ({ breaks }) => [...new Set(breaks.map(({ direction }) => direction))].sort();

/** "rule path directions" for each difference. */
export const summariseDifferences = (differences) =>
  differences
    .map((difference) => `${difference.rule.id} ${difference.path} ${listDirections(difference).join('+')}`)
    .sort();

export const listChanges = (oldSchema, newSchema) => summariseDifferences(compareContents(oldSchema, newSchema));

/** `levels` records, each of which uses the next as `fieldsOf` says, in one array. */
export function createChain(levels, createFields, lastFields) {
  const links = Array.from({ length: levels }, (_, level) => createRecord(`L${level}`, createFields(`L${level + 1}`)));
  return [...links, createRecord(`L${levels}`, lastFields)];
}
