import { queryJava, resolveClassPath } from './java.js';

/** Sends requests to Apache Avro for Java. AvroOracle.java defines them. */
export const queryAvroOracle = (requests) =>
  queryJava(new URL('AvroOracle.java', import.meta.url), resolveClassPath('org.apache.avro:avro:1.12.1'), requests);
