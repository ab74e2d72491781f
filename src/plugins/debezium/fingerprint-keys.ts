// FROZEN: these strings are hashed into fingerprints that users store, and are never displayed. Do not edit them, and
// do not share code with messages. A new key lists values and contains no sentence.

const toRejectionKey = (text: string): string => `${text}, so the gate cannot follow this statement`;

/** The `key` of each kind of `AnalysisWarning`, `SqlRejection` and invalid input. */
export const FINGERPRINT_KEYS = {
  // Migrations with an unknown effect.
  codeMigration: 'This migration is not written in SQL, so its effect is unknown',
  conditionalSql:
    'This block changes tables under a condition that only the database can decide, and is checked as if it held',
  dynamicSql: 'This SQL is put together at run time, so its effect is unknown',
  unparsedSql: 'This statement does not parse',
  untypedQuery: 'The table takes its columns from a query whose types only a database can work out',
  sqlPlaceholder: (placeholder: string) => `The placeholder ${placeholder} has no value`,
  missingType: (type: string) => `No earlier migration creates the type ${type}`,
  unknownPartitions: (isRemoved: boolean) =>
    `The rows of this table stream from partitions that no migration creates in plain SQL, so ${isRemoved ? 'the topics that end with it are unknown' : 'their schemas are not checked'}`,

  // Statements that PostgreSQL would reject.
  missingTable: (table: string | undefined) => toRejectionKey(`No earlier migration creates the table ${table}`),
  missingColumn: (table: string, column: string | undefined) =>
    toRejectionKey(`No earlier migration gives ${table} a column "${column}"`),
  missingIndex: (index: string | undefined) => toRejectionKey(`No earlier migration creates the index "${index}"`),
  duplicateTable: (table: string) => toRejectionKey(`The table ${table} already exists`),
  duplicateType: (type: string) => toRejectionKey(`The type ${type} already exists`),
  duplicateColumn: (table: string, column: string | undefined) =>
    toRejectionKey(`${table} already has a column "${column}"`),
  duplicateIndex: (table: string, index: string | undefined) =>
    toRejectionKey(`${table} already has an index "${index}"`),
  duplicatePrimaryKey: (table: string) => toRejectionKey(`${table} already has a primary key`),
  typedTable: toRejectionKey('The table takes its columns from a type'),

  // Connector properties with an unknown effect.
  propertyPlaceholder: (property: string) =>
    `The value of ${property} is a placeholder, so it is checked as if it were not set`,
  otherDatabase: (connectorClass: string | undefined) =>
    `The gate only follows PostgreSQL, and this is ${connectorClass}`,
  otherConverter: (converter: string | undefined) =>
    `The connector converts with ${converter}, and is checked by the rules of Avro`,
  customCode: (property: string, value: string) =>
    `The gate does not know what ${property} = ${value} does to the schemas`,
  structuredTime: 'The gate does not know the structured time types, and checks them as adaptive ones',
  unknownTransform: (transform: string) => `The gate does not know the transform ${transform}`,
  unknownPredicate: (predicate: string) => `The gate cannot decide the predicate ${predicate}`,
  perRecordOption: (option: string) => `The effect of ${option} depends on each record`,

  // Invalid input. The key of a syntax error is the message of PostgreSQL's parser.
  oversizedMigration: 'The file is larger than the limit of 16 MiB.',
  invalidChoice: (property: string, value: string) => `${property} cannot be "${value}" in this version of Debezium.`,
  invalidPattern: (property: string, pattern: string) =>
    `${property} holds "${pattern}", which the gate cannot read as a regular expression.`,
  missingTopicPrefix: 'The connector has no topic.prefix, so its topics have no names.',
};
