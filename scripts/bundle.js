// Builds dist/. With a directory argument, builds only the bundles, into that directory.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { applyStableChunkNames } from './chunk-names.js';
import { writeDeclarations } from './declarations.js';
import { collectLicenceNotices } from './licences.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const outdir = resolve(process.argv[2] ?? join(root, 'dist'));

/** The modules that every run needs. */
const CORE = ['src/api/index.ts', 'src/report/index.ts'];

/** With its imports, the modules that every run with a schema change needs. */
const PIPELINE = 'src/engine/pipeline.ts';

/** The entries that a run without a schema change can load. */
const EARLY_ENTRY = /^src\/([^/]+|config\/.*)$/;

/** Without this, @actions/core loads undici on every run, for an OIDC client that the Action never calls. */
const dropUnusedOidc = {
  name: 'drop-unused-oidc',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/oidc-utils\.js$/ }, ({ resolveDir, path }) => ({
      path: join(resolveDir, path),
      sideEffects: false,
    }));
  },
};

/** The bundles need only the version, and so stay the same when a script is edited. */
const versionOnly = {
  name: 'version-only',
  setup(bundler) {
    bundler.onLoad({ filter: /package\.json$/ }, ({ path }) => {
      if (path !== join(root, 'package.json')) return undefined;
      const { version } = JSON.parse(readFileSync(path, 'utf8'));
      return { loader: 'json', contents: JSON.stringify({ version }) };
    });
  },
};

/** The `TextDecoder` of some Node versions, such as 20.20, decodes Windows-1252 as Latin-1, so `€` becomes U+0080. */
const replaceWindows1252Decoder = {
  name: 'replace-windows-1252-decoder',
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]ensure-string[\\/].*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(
        "new TextDecoder('latin1').decode",
        "require('@exodus/bytes/single-byte.js').windows1252toString",
      ),
    }));
  },
};

/** The HCL grammar is copied beside the chunks, because the package that has it is not installed with the bundles. */
const HCL_GRAMMAR = '@tree-sitter-grammars/tree-sitter-hcl/tree-sitter-hcl.wasm';

const locateHclGrammar = {
  name: 'locate-hcl-grammar',
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]hcl[\\/]parser\.ts$/ }, ({ path }) => ({
      loader: 'ts',
      contents: readFileSync(path, 'utf8').replace(HCL_GRAMMAR, `./${basename(HCL_GRAMMAR)}`),
    }));
  },
};

/** Libraries that few runs need: for example records, SQL, XML, YAML and Windows-1252. Each gets a CommonJS file. */
const ON_DEMAND = {
  avsc: 'avsc',
  ajv: 'ajv/dist/2020.js',
  'libpg-query': 'libpg-query/wasm/index.cjs',
  'fast-xml-parser': 'fast-xml-parser',
  yaml: 'yaml',
  'single-byte': '@exodus/bytes/single-byte.js',
};

const loadOnDemand = {
  name: 'load-on-demand',
  setup(bundler) {
    for (const [name, library] of Object.entries(ON_DEMAND)) {
      bundler.onResolve({ filter: new RegExp(`^(${name}|${library})$`) }, ({ kind }) =>
        kind === 'import-statement'
          ? { path: name, namespace: 'on-demand' }
          : { path: `./${name}.cjs`, external: true },
      );
    }
    // Node cannot detect the named exports of a minified CommonJS file, so an import goes through `require`.
    bundler.onLoad({ filter: /./, namespace: 'on-demand' }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
  },
};

/**
 * esbuild makes a chunk for each set of entries that share code, which cuts the core and the pipeline into some thirty
 * files each, and a file takes a millisecond to load. When every entry that uses a part of either imports all of it, it
 * stays one chunk.
 */
function createChunkMergePlugin({ inputs, outputs }) {
  const pipelineModules = new Set([PIPELINE]);
  for (const path of pipelineModules)
    for (const { kind, external, path: target } of inputs[path].imports)
      if (kind === 'import-statement' && !external) pipelineModules.add(target);
  const addedImports = new Map(
    Object.values(outputs)
      .filter(({ entryPoint }) => entryPoint?.startsWith('src/'))
      .map(({ entryPoint }) => {
        // An entry that the pipeline imports would form a cycle with it.
        const isCoreOnly = EARLY_ENTRY.test(entryPoint) || pipelineModules.has(entryPoint);
        const paths = isCoreOnly ? CORE : [...CORE, PIPELINE];
        return [join(root, entryPoint), paths.map((path) => `import ${JSON.stringify(join(root, path))};`).join('')];
      }),
  );
  return {
    name: 'merge-chunks',
    setup(bundler) {
      bundler.onLoad({ filter: /\.ts$/ }, ({ path }) =>
        addedImports.has(path)
          ? { loader: 'ts', contents: readFileSync(path, 'utf8') + addedImports.get(path) }
          : undefined,
      );
    },
  };
}

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  minify: true,
  legalComments: 'none',
  metafile: true,
  logLevel: 'warning',
};

const options = {
  ...common,
  entryPoints: ['src/action-child.ts', 'src/cli-child.ts', 'src/index.ts'],
  outdir,
  format: 'esm',
  // A run then parses only the code that it uses.
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  // Its default build calls `require` in a way that no bundler can follow.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
};

const plugins = [dropUnusedOidc, versionOnly, replaceWindows1252Decoder, locateHclGrammar, loadOnDemand];
const { metafile } = await build({ ...options, write: false, plugins });
rmSync(join(outdir, 'chunks'), { recursive: true, force: true });
mkdirSync(join(outdir, 'chunks'), { recursive: true });
const built = await build({ ...options, write: false, plugins: [...plugins, createChunkMergePlugin(metafile)] });
// The supervisors start before every run, so each is one small file that shares no chunk.
const supervisors = await build({
  ...options,
  entryPoints: ['src/action.ts', 'src/cli.ts'],
  splitting: false,
  write: false,
});
for (const { path, text } of [...applyStableChunkNames(built), ...supervisors.outputFiles])
  writeFileSync(path, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
const libraries = await build({
  ...common,
  entryPoints: ON_DEMAND,
  outdir: join(outdir, 'chunks'),
  outExtension: { '.js': '.cjs' },
});

// Each parser looks for its WebAssembly beside its own file.
const wasmFiles = ['libpg-query/wasm/libpg-query.wasm', 'web-tree-sitter/web-tree-sitter.wasm', HCL_GRAMMAR].map(
  (path) => `node_modules/${path}`,
);
for (const path of wasmFiles) writeFileSync(join(outdir, 'chunks', basename(path)), readFileSync(join(root, path)));

const inputs = [...Object.keys({ ...metafile.inputs, ...libraries.metafile.inputs }), ...wasmFiles];
writeFileSync(join(outdir, 'package.json'), '{ "type": "module" }\n');
writeFileSync(join(outdir, 'licenses.txt'), collectLicenceNotices(root, inputs));
if (!process.argv[2]) writeDeclarations(root, join(outdir, 'types'));
