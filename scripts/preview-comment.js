// Draws the pull request comment for real findings, in GitHub's styles. It needs Chromium on the PATH, and a directory
// outside the project with two packages:
//
//   npm install --prefix TOOLS github-markdown-css playwright-core
//   node scripts/preview-comment.js TOOLS docs/comment.png [red|green|large]
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import MarkdownIt from 'markdown-it';

const [tools, imagePath, scenario = 'red'] = process.argv.slice(2);

const CONFIG = `products:
  users:
    namespaces: [acme.users]
    owners: ["@acme/identity"]
    topics: { users: { value: acme.users.User } }
  orders:
    namespaces: [acme.orders]
    owners: ["@acme/checkout"]
    topics: { orders: { value: acme.orders.Order } }
`;

const createField = (name, type, rest) => ({ name, type, ...rest });
const createOptionalField = (name, type, rest) => createField(name, ['null', type], { default: null, ...rest });

/** Each edit is a type, and one of its fields at the base and at head. */
const SAFE_EDITS = [
  ['orders.Order', createOptionalField('giftWrap', 'boolean'), undefined],
  ['orders.Order', undefined, createOptionalField('couponCode', 'string')],
  ['users.User', createField('phone', 'string', { pii: true }), createField('phone', 'string')],
  ['orders.Order', createField('total', 'long', { doc: 'Total' }), createField('total', 'long', { doc: 'In cents' })],
];
const BREAKING_EDIT = ['users.User', undefined, createField('email', 'string')];
const BULK_EDITS = Array.from({ length: 196 }, (_, index) => {
  const field = createOptionalField(['traceId', 'region', 'legacyId', 'tenant'][index % 4], 'string');
  return [`orders.Event${index >> 2}`, ...(field.name === 'legacyId' ? [field, undefined] : [undefined, field])];
});
const SCENARIOS = {
  red: [BREAKING_EDIT, ...SAFE_EDITS],
  green: SAFE_EDITS,
  large: [BREAKING_EDIT, ...SAFE_EDITS, ...BULK_EDITS],
};

if (!imagePath || !Object.hasOwn(SCENARIOS, scenario)) {
  console.error('Usage: node scripts/preview-comment.js TOOLS PICTURE.png [red|green|large]');
  process.exit(2);
}
const requireTool = createRequire(resolve(tools, 'package.json'));

function writeSchemas(directory, revisionIndex) {
  const schemas = new Map([
    ['users.User', [createField('userId', 'long')]],
    ['orders.Order', [createField('orderId', 'long'), createField('buyer', 'acme.users.User')]],
  ]);
  for (const [type, ...fields] of SCENARIOS[scenario])
    schemas.set(type, (schemas.get(type) ?? [createField('id', 'long')]).concat(fields[revisionIndex] ?? []));
  for (const [fullName, fields] of schemas) {
    const [product, name] = fullName.split('.');
    const lines = fields.map((item) => `    ${JSON.stringify(item, null, 1).replace(/\n */g, ' ')}`).join(',\n');
    const head = `  "type": "record",\n  "name": "${name}",\n  "namespace": "acme.${product}"`;
    mkdirSync(join(directory, product), { recursive: true });
    writeFileSync(join(directory, product, `${name}.avsc`), `{\n${head},\n  "fields": [\n${lines}\n  ]\n}\n`);
  }
}

async function renderComment(directory) {
  const entry = join(directory, '.git', 'gate.cjs');
  const runGit = (...args) =>
    execFileSync('git', ['-c', 'user.name=Demo', '-c', 'user.email=demo@example.invalid', ...args], { cwd: directory });
  runGit('init', '--quiet', '--initial-branch=main');
  writeFileSync(join(directory, 'schema-gate.yml'), CONFIG);
  writeSchemas(directory, 0);
  runGit('add', '--all');
  runGit('commit', '--quiet', '--message', 'Add the schemas');
  writeSchemas(directory, 1);
  const contents = ['api/index', 'report/markdown/index', 'github/comment'].map((path) => `export * from './${path}';`);
  const resolveDir = join(dirname(fileURLToPath(import.meta.url)), '../src');
  const stdin = { contents: contents.join('\n'), resolveDir };
  buildSync({ stdin, outfile: entry, bundle: true, platform: 'node', mainFields: ['module', 'main'] });
  const { check, renderMarkdown, MAX_COMMENT_BYTES } = (await import(pathToFileURL(entry))).default;
  return renderMarkdown(await check({ cwd: directory }), {
    maxBytes: MAX_COMMENT_BYTES,
    getUrl: () => '#',
    moreUrl: '#',
  });
}

function highlight(text, language) {
  const { escapeHtml } = new MarkdownIt().utils;
  const getCssClass = (line) => (language === 'diff' && { '-': 'pl-md', '+': 'pl-mi1' }[line[0]]) || '';
  return text.replace(/.+/g, (line) => `<span class="${getCssClass(line)}">${escapeHtml(line)}</span>`);
}

const STYLE = `
  main { width: 812px; border: 1px solid #d1d9e0; border-radius: 6px; overflow: hidden; font: 14px sans-serif }
  header { padding: 10px 16px; background: #f6f8fa; border-bottom: 1px solid #d1d9e0; color: #59636e }
  article.markdown-body { padding: 16px; font-size: 14px }`;

async function takeScreenshot(markdown) {
  const candidates = process.env.PATH.split(delimiter).map((directory) => join(directory, 'chromium'));
  const browser = await requireTool('playwright-core').chromium.launch({
    executablePath: candidates.find(existsSync),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
  try {
    const page = await browser.newPage({ offline: true });
    const html = new MarkdownIt({ html: true, breaks: true, linkify: true, highlight }).render(markdown);
    const header = '<header><b>github-actions</b> bot commented</header>';
    await page.setContent(`<!doctype html><main>${header}<article class="markdown-body">${html}</article></main>`);
    await page.addStyleTag({ path: requireTool.resolve('github-markdown-css/github-markdown-light.css') });
    await page.addStyleTag({ content: STYLE });
    await page.locator('main').screenshot({ path: imagePath });
  } finally {
    await browser.close();
  }
}

const directory = mkdtempSync(join(tmpdir(), 'schema-gate-'));
try {
  const markdown = await renderComment(directory);
  await takeScreenshot(markdown);
  console.log(`${imagePath}: ${markdown.split('\n')[0]}, ${Buffer.byteLength(markdown)} bytes`);
} finally {
  rmSync(directory, { recursive: true, force: true });
}
