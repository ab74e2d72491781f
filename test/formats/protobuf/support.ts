import { protobuf } from '../../../src/formats/protobuf/index.js';
import { applyEdits } from '../../../src/model/raw-finding.js';
import { buildCatalog } from '../../support/memory.js';

export const buildProto2 = (body, name = 'acme') => `syntax = "proto2";\npackage ${name};\n${body}\n`;
export const buildProto3 = (body, name = 'acme') => `syntax = "proto3";\npackage ${name};\n${body}\n`;
export const buildEdition = (body, name = 'acme') => `edition = "2023";\npackage ${name};\n${body}\n`;

/** A file whose first message, `M`, has this body. */
export const buildMessageFile = (body, rest = '', dialect = buildProto3) => dialect(`message M { ${body} }\n${rest}`);

/** Links one text, or the first of `{ path: text }`. */
export async function linkFiles(files, settings?) {
  const all = typeof files === 'string' ? { 'a.proto': files } : files;
  return (await buildCatalog(all, settings)).getEntry(Object.keys(all)[0]).linked;
}

export async function parseSubject(files) {
  const linked = await linkFiles(files);
  const [problem] = linked.listProblems().filter(({ missing }) => missing === undefined);
  if (problem) throw new Error(problem.message);
  return linked.subjects[0];
}

/** Compares the first subject of the first version with that of the last. */
export async function compareVersions(versions, options = {}) {
  const [oldSchema, ...later] = await Promise.all(versions.map(parseSubject));
  const newSchema = later.pop();
  return protobuf.compare(oldSchema, newSchema, {
    jsonSchemaPolicy: 'declared',
    intermediateVersions: later,
    ...options,
  });
}

export const listDirections = ({ breaks }) => [...new Set(breaks.map(({ direction }) => direction))].sort();

/** "rule path direction", without a direction if it breaks both. Secondary differences are omitted. */
export function summariseDifferences(found) {
  return found
    .filter(({ secondary }) => !secondary)
    .map((difference) => {
      const directions = listDirections(difference);
      return [difference.rule.id, difference.path, ...(directions.length === 1 ? directions : [])].join(' ');
    })
    .sort();
}

export const listVerdicts = async (...versions) => summariseDifferences(await compareVersions(versions));

export function applyFix(difference) {
  const [{ source, edits }] = difference.proposeFixes();
  return applyEdits(source.text, edits);
}

export const listProblemMessages = async (files, settings?) =>
  (await linkFiles(files, settings)).listProblems().map(({ message }) => message);
