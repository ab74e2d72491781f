import { readdirSync, readFileSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { build } from 'esbuild';

/** It imports from a Java class path. */
const OUT_OF_SCOPE = 'import.avdl';
const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'];

/** Compares each of Apache Avro's IDL test inputs with its compiler's JSON output. */
export async function run({ shared, library, scratch }) {
  const cases = listCases(join(shared, 'idl'));
  const readers = await loadReaders(scratch);
  return [
    await runCases('Avro IDL: types', 'give exactly the types of their expected output', cases, (testCase) =>
      diffTypes(readJsonTypes(testCase.expected), readIdlTypes(testCase.input, readers)),
    ),
    await runCases(
      'Avro IDL: conversion',
      'are no change from their expected output, nor it from them',
      cases,
      (testCase) => listChanges(library, testCase),
    ),
  ];
}

function listCases(directory) {
  const inputs = readdirSync(join(directory, 'input')).filter(
    (name) => name.endsWith('.avdl') && name !== OUT_OF_SCOPE,
  );
  return inputs.sort().map((name) => ({
    name,
    input: join(directory, 'input', name),
    expected: join(directory, 'output', name.replace(/_schema\.avdl$/, '.avsc').replace(/\.avdl$/, '.avpr')),
  }));
}

async function runCases(name, claim, cases, findErrors) {
  const failures = [];
  let passed = 0;
  for (const testCase of cases) {
    const errors = await (async () => findErrors(testCase))().catch((error) => [error.message]);
    if (errors.length === 0) passed++;
    failures.push(...errors.map((message) => `${testCase.name}: ${message}`));
  }
  const ok = cases.length > 0 && passed === cases.length;
  return { name, ok, summary: `${passed} of ${cases.length} inputs ${claim}`, failures };
}

/** The library reports changes and not types, so the readers are bundled separately. */
async function loadReaders(scratch) {
  const outfile = join(scratch, 'avro-readers.mjs');
  await build({
    stdin: {
      contents: `export * from './formats/avro/idl/read-idl.ts';
        export { readProtocol } from './formats/avro/idl/read-protocol.ts';
        export { readSchema } from './formats/avro/read-json.ts';
        export { decodeSource } from './text/encoding.ts';`,
      resolveDir: fileURLToPath(new URL('../../src', import.meta.url)),
    },
    bundle: true,
    format: 'esm',
    platform: 'node',
    mainFields: ['module', 'main'],
    outfile,
  });
  const { decodeSource, readIdl, readProtocol, readSchema } = await import(pathToFileURL(outfile).href);
  const byExtension = { '.avdl': readIdl, '.avpr': readProtocol, '.avsc': readSchema };
  return (path) => byExtension[extname(path)](decodeSource(path, readFileSync(path)));
}

/**
 * Normalises a type: uses full names, and moves each named type into `types`, leaving a reference. JSON nests a type at
 * its first use and IDL never does; nothing else may differ.
 */
function flattenType(json, enclosing, types) {
  const qualifyName = (name, namespace) => (name.includes('.') || !namespace ? name : `${namespace}.${name}`);
  if (typeof json === 'string') return PRIMITIVES.includes(json) ? json : qualifyName(json, enclosing);
  if (Array.isArray(json)) return json.map((branch) => flattenType(branch, enclosing, types));
  if (json.type === 'array') return { ...json, items: flattenType(json.items, enclosing, types) };
  if (json.type === 'map') return { ...json, values: flattenType(json.values, enclosing, types) };
  if (json.name === undefined) return json;
  const { namespace = enclosing, ...type } = json;
  type.name = qualifyName(json.name, namespace);
  const inner = type.name.split('.').slice(0, -1).join('.');
  if (type.fields)
    type.fields = type.fields.map((field) => ({ ...field, type: flattenType(field.type, inner, types) }));
  types.set(type.name, type);
  return type.name;
}

function readJsonTypes(path) {
  const json = JSON.parse(readFileSync(path, 'utf8'));
  const types = new Map();
  // A protocol lists its types, and so does the output of a file that has no main schema.
  const list = Array.isArray(json) ? json : json.types;
  const main = flattenType(list ?? json, json.namespace, types);
  return { types, main: list ? undefined : main };
}

function readIdlTypes(input, read) {
  const types = new Map();
  const paths = new Set([input]);
  let main;
  for (const path of paths) {
    const { error, recoverableErrors = [], definitions, imports, main: top } = read(path);
    if (error ?? recoverableErrors[0]) throw new Error((error ?? recoverableErrors[0]).message);
    for (const entry of imports) paths.add(join(dirname(path), entry.path));
    for (const { json, namespace } of definitions) flattenType(json, namespace, types);
    const schema = top && flattenType(top.json, top.namespace, types);
    if (path === input) main = schema;
  }
  return { types: main ? filterUsedTypes(main, types) : types, main };
}

/** The output for a main schema contains only the types that it uses. */
function filterUsedTypes(main, types) {
  const used = new Map();
  const visitType = (type) => {
    if (typeof type !== 'string') {
      for (const child of Array.isArray(type) ? type : [type.items ?? type.values ?? type.type]) visitType(child);
    } else if (types.has(type) && !used.has(type)) {
      used.set(type, types.get(type));
      for (const field of types.get(type).fields ?? []) visitType(field.type);
    }
  };
  visitType(main);
  return used;
}

function diffTypes(expected, actual) {
  const names = new Set([...expected.types.keys(), ...actual.types.keys()]);
  return [
    ['the main schema', expected.main, actual.main],
    ...[...names].map((name) => [name, expected.types.get(name), actual.types.get(name)]),
  ]
    .filter(([, expectedType, actualType]) => !isDeepStrictEqual(expectedType, actualType))
    .map(
      ([name, expectedType, actualType]) =>
        `${name} is ${JSON.stringify(actualType)}, not ${JSON.stringify(expectedType)}`,
    );
}

async function listChanges(library, { expected, input }) {
  const reports = [await library.compare([expected, input]), await library.compare([input, expected])];
  return reports.flatMap(({ findings, subjects }) => [
    ...findings.map(({ rule, path }) => `${rule} at ${path}`),
    ...subjects
      .filter(({ status, rollout = 'any' }) => status === 'removed' || rollout !== 'any')
      .map(({ name, status, rollout }) => `${name} is ${status}, with rollout ${rollout}`),
  ]);
}
