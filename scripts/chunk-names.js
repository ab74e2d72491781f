// esbuild names chunks by content hash, so one edit would rename every chunk that imports it.
import { posix } from 'node:path';

/** `src/formats/avro/index.ts` is `formats-avro`, and a file of a library is the library's name. */
function getModuleName(input) {
  const library = /.*node_modules\/@?((?<=@)[^/]+\/[^/]+|[^/]+)/.exec(input)?.[1];
  return (library ?? input.replace(/^src\/|(\/index)?\.\w+$/g, '')).replaceAll('/', '-');
}

/** A chunk is named after the module that loads it, or else after the first of its modules by name. */
function computeStableNames(outputs) {
  const chunks = Object.entries(outputs)
    .filter(([path]) => posix.basename(posix.dirname(path)) === 'chunks')
    .map(([path, { entryPoint, inputs }]) => {
      const modules = Object.keys(inputs).sort();
      const first = modules.find((input) => input.startsWith('src/')) ?? modules[0] ?? 'runtime';
      const name = entryPoint ? getModuleName(entryPoint) : `shared-${getModuleName(first)}`;
      return { hashed: posix.basename(path), name, order: entryPoint ?? first };
    })
    .sort((a, b) => (a.order < b.order ? -1 : 1));
  const nameCounts = new Map();
  return new Map(
    chunks.map(({ hashed, name }) => {
      nameCounts.set(name, (nameCounts.get(name) ?? 0) + 1);
      return [hashed, `${name}${nameCounts.get(name) > 1 ? `-${nameCounts.get(name)}` : ''}.js`];
    }),
  );
}

/** The files of a build that was not written yet, as `{ path, text }`, with no hash in any name or import. */
export function applyStableChunkNames({ outputFiles, metafile }) {
  const names = computeStableNames(metafile.outputs);
  const replaceHashedNames = (text) =>
    text.replace(/(?<=[/\\])[\w.-]+-[A-Z0-9]{8}\.js/g, (hashed) => names.get(hashed) ?? hashed);
  return outputFiles.map(({ path, text }) => ({ path: replaceHashedNames(path), text: replaceHashedNames(text) }));
}
