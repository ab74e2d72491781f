import { REGISTRY_SETTINGS } from '../../config/registry-options.js';
import type { RegistryOptions } from '../../model/registry.js';
import { formatYamlList, formatYamlScalar } from '../../text/yaml-text.js';
import type { Discovery } from './discover.js';

export const ACTION_PLACEHOLDER = 'OWNER/schema-gate';

const CONCURRENCY_LINES = [
  '# One run at a time for each branch, so that runs with `publish: true` do not overlap.',
  `concurrency: schema-gate-\${{ github.ref }}`,
  '',
];

/**
 * Secrets are referenced, never copied. The URL is literal, because an unset variable would silently disable the
 * registry.
 */
function formatRegistryInputs(registry: RegistryOptions): string[] {
  const configured = new Map(
    Object.entries(registry).map(([field, value]) => [
      field.replace(/[A-Z]/g, '-$&').toLowerCase().replace('-seconds', ''),
      value,
    ]),
  );
  return REGISTRY_SETTINGS.flatMap(({ name, secret }) => {
    const value = configured.get(name.replace('registry-', ''));
    if (value === undefined) return [];
    const isPlain = !secret && !/cert|-ca$/.test(name);
    const text = name.endsWith('url') ? new URL(value).origin + new URL(value).pathname : String(value);
    return `          ${name}: ${isPlain ? formatYamlScalar(text) : `\${{ secrets.${name.toUpperCase().replaceAll('-', '_')} }}`}`;
  });
}

export function renderWorkflow(
  { defaultBranch }: Discovery,
  { action, registry }: { action?: string; registry?: RegistryOptions },
): string {
  return [
    'name: schema-gate',
    '',
    '# No path filter: a required check that does not run blocks the merge.',
    'on:',
    '  pull_request:',
    '    types: [opened, synchronize, reopened, edited] # edited: it got another base',
    '  merge_group:',
    '  push:',
    `    branches: ${formatYamlList([defaultBranch])}`,
    '',
    'permissions:',
    '  contents: read',
    '  pull-requests: write # for the comment and the suggested fixes',
    '',
    ...(registry ? CONCURRENCY_LINES : []),
    'jobs:',
    '  schema-gate:',
    '    runs-on: ubuntu-latest',
    '    steps:',
    '      - uses: actions/checkout@v5',
    `      - uses: ${action ?? `${ACTION_PLACEHOLDER}@main`}`,
    ...(registry ? ['        with:', ...formatRegistryInputs(registry)] : []),
    '',
  ].join('\n');
}
