import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from './support/bundle.js';

/** Each may import those before it. */
const LAYERS = [
  'model',
  'text',
  'supervisor',
  'config',
  'git',
  'documents',
  'formats',
  'catalog',
  'history',
  'project',
  'registry',
  'engine',
  'plugins',
  'api',
  'report',
  'replay',
  'github',
  'commands',
];
const WITHOUT_IO = ['model', 'text', 'config', 'documents', 'formats', 'catalog', 'project', 'report'];
/** The layers that may name no format and no plugin. */
const SHARED = ['catalog', 'history', 'project', 'registry', 'engine'];
const IO = /^(node:(fs|child_process|https?|net|tls|dns)|simple-git|undici|@actions\/)/;

const imports = readdirSync(join(ROOT, 'src'), { recursive: true })
  .map((path) => path.split(sep).join('/'))
  .filter((path) => path.endsWith('.ts'))
  .flatMap((file) => {
    const text = readFileSync(join(ROOT, 'src', file), 'utf8');
    return [
      ...text.matchAll(/^(import|export)( type)? [^;'"]*?from '([^']+)'|\b(?:import|require)\('([^']+)'\)/gm),
    ].map(([, , typeOnly, fixed, lazy]) => {
      const target = fixed ?? lazy;
      const to = target.startsWith('.') ? posix.join(posix.dirname(file), target).replace(/\.js$/, '.ts') : target;
      return { file, to, eager: fixed !== undefined && !typeOnly };
    });
  });

const getLayer = (path) => path.split('/')[0];
const findCode = (layers, pattern) =>
  [...new Set(imports.map(({ file }) => file))]
    .filter((file) => layers.includes(getLayer(file)))
    .flatMap(
      (file) =>
        pattern
          .exec(readFileSync(join(ROOT, 'src', file), 'utf8'))
          ?.slice(0, 1)
          .map((text) => `${file}: ${text}`) ?? [],
    );
const listViolations = (isWrong) => imports.filter(isWrong).map(({ file, to }) => `${file} -> ${to}`);

it('assigns every directory to a layer', () => {
  expect(new Set(imports.map(({ file }) => getLayer(file)).filter((layer) => !layer.endsWith('.ts')))).toEqual(
    new Set(LAYERS),
  );
});

it('imports one way only', () => {
  const getRank = (path) => LAYERS.indexOf(getLayer(path));
  expect(listViolations(({ file, to }) => getRank(file) >= 0 && getRank(to) > getRank(file))).toEqual([]);
  expect(listViolations(({ file, to }) => getLayer(file) === 'commands' && getLayer(to) === 'github')).toEqual([]);
});

it('keeps input and output out of the pure layers', () => {
  expect(listViolations(({ file, to }) => WITHOUT_IO.includes(getLayer(file)) && IO.test(to))).toEqual([]);
});

it('keeps the GitHub libraries in the Action', () => {
  expect(listViolations(({ file, to }) => to.startsWith('@actions/') && getLayer(file) !== 'github')).toEqual([]);
});

it('keeps the formats independent of each other, and the registries too', () => {
  // `embedded` builds schemas of the record formats from documents, and OpenAPI's schemas are JSON Schemas.
  const DEPENDENCIES = {
    'formats/embedded': ['formats/avro', 'formats/protobuf', 'formats/json-schema'],
    'formats/openapi': ['formats/embedded', 'formats/json-schema'],
  };
  const getModule = (path) => /^(formats\/[^/]+|registry\/(confluent|apicurio|pulsar))\//.exec(path)?.[1];
  const isForbidden = (from, to) => from && to && from !== to && !DEPENDENCIES[from]?.includes(to);
  expect(listViolations(({ file, to }) => isForbidden(getModule(file), getModule(to)))).toEqual([]);
});

it('connects formats and registries through capabilities, not names', () => {
  expect(findCode(['formats', 'engine', 'history'], /'(confluent|apicurio|pulsar)'/)).toEqual([]);
  expect(findCode(['registry'], /([=!]==|case) '(avro|protobuf|json-schema)'/)).toEqual([]);
});

it('names no format in shared code', () => {
  expect(listViolations(({ file, to }) => SHARED.includes(getLayer(file)) && /^formats\/.*\//.test(to))).toEqual([]);
  // A registry's client states which formats its server stores.
  const isInClient = (match) => /^registry\/(confluent|apicurio|pulsar)\//.test(match);
  const matches = findCode(SHARED, /'(avro|protobuf|json-schema|openapi|graphql)'/);
  expect(matches.filter((match) => !isInClient(match))).toEqual([]);
});

it("names no plugin, and reads no plugin's config key, in shared code", () => {
  const features = /'(asyncapi|strimzi|debezium)'|[Cc]onfig\.(cdc|generated|consumers)|config\/(cdc|consumers)\.js/;
  expect(findCode(SHARED, features)).toEqual([]);
});

it('lists every plugin directory once, by its entry', () => {
  const directories = readdirSync(join(ROOT, 'src/plugins')).filter((name) => name !== 'index.ts');
  const listed = imports.filter(({ file, to }) => file === 'plugins/index.ts' && getLayer(to) === 'plugins');
  expect(listed.map(({ to }) => to).sort()).toEqual(directories.map((name) => `plugins/${name}/entry.ts`).sort());
});

it('keeps the plugins independent of each other', () => {
  // Each of these rewrites or omits findings of the other's rules, or reads its tags.
  const DEPENDENCIES = { topics: ['sharing'], debezium: ['topics'], conventions: ['tags'] };
  const getPlugin = (path) => /^plugins\/([^/]+)\//.exec(path)?.[1];
  const isForbidden = (from, to) => from && to && from !== to && !DEPENDENCIES[from]?.includes(to);
  expect(listViolations(({ file, to }) => isForbidden(getPlugin(file), getPlugin(to)))).toEqual([]);
});

it('groups the engine by pipeline stage, and no stage imports a later one', () => {
  // `change` and `scope` are one rank: which files are read depends on which are checked, and the reverse.
  const STAGES = {
    change: 0,
    scope: 0,
    assess: 1,
    changes: 2,
    findings: 2,
    relaxation: 3,
    compare: 4,
    publishing: 4,
    drift: 5,
  };
  const getStage = (path) => /^engine\/([^/]+)\//.exec(path)?.[1];
  expect(new Set(imports.flatMap(({ file }) => getStage(file) ?? []))).toEqual(new Set(Object.keys(STAGES)));
  expect(listViolations(({ file, to, eager }) => eager && STAGES[getStage(to)] > STAGES[getStage(file)])).toEqual([]);
});

it('has no cycle of imports that run at load time', () => {
  const edges = imports.filter(({ to, eager }) => eager && to.endsWith('.ts'));
  // Removing the edges that start or end outside a cycle leaves only the cycles.
  const prune = (remaining) => {
    const [sources, targets] = [new Set(remaining.map(({ file }) => file)), new Set(remaining.map(({ to }) => to))];
    const retained = remaining.filter(({ file, to }) => targets.has(file) && sources.has(to));
    return retained.length === remaining.length ? retained : prune(retained);
  };
  expect(prune(edges).map(({ file, to }) => `${file} -> ${to}`)).toEqual([]);
});

it('has no file that nothing imports', () => {
  const imported = new Set(imports.map(({ to }) => to));
  expect([...new Set(imports.map(({ file }) => file))].filter((file) => !imported.has(file)).sort()).toEqual([
    'action-child.ts',
    'action.ts',
    'cli-child.ts',
    'cli.ts',
    'index.ts',
  ]);
});

it.each(['action-child.ts', 'cli-child.ts', 'api/index.ts'])('loads no heavy library when %s starts', (entry) => {
  const loaded = new Set([entry]);
  for (const path of loaded) for (const { file, to, eager } of imports) if (eager && file === path) loaded.add(to);
  expect(
    [...loaded].filter((name) =>
      /^(avsc|ajv|graphql|undici|yaml|zod|@bufbuild|@marcbachmann|@actions\/github)($|\/)/.test(name),
    ),
  ).toEqual([]);
});
