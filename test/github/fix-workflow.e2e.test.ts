import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/bundle.js';
import { buildFieldText, buildUserFiles, createProject } from '../support/github-runner.js';
import { CLEAN_ENV } from '../support/repository.js';

const [, recipe] = /## Writing fixes.*?```yaml\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/action.md'), 'utf8'));
const [checkoutStep, gateStep, pushStep] = parse(recipe).jobs['schema-gate'].steps;

/** Runs the first two steps, with `ref` read from the event as the runner would. */
function checkAndFix(project, event) {
  const path = /^\$\{\{ github\.event\.([\w.]+) \}\}$/.exec(checkoutStep.with.ref)[1];
  const checkout = path.split('.').reduce((value, key) => value[key], event.payload);
  return project.run(event, { checkout, inputs: { fix: String(gateStep.with.fix) } });
}

function pushFixes({ clone }) {
  const env = { ...CLEAN_ENV, BRANCH: 'change-1' };
  execFileSync('bash', ['-e', '-c', pushStep.run], { cwd: clone.dir, env, stdio: 'pipe' });
}

test('the documented workflow pushes the fixes, and the next run passes and pushes nothing', async () => {
  const project = await createProject([buildUserFiles()]);
  const pull = project.open(buildUserFiles(buildFieldText('email')));
  const first = await checkAndFix(project, pull.event());
  pushFixes(first);
  const fixed = pull.describe().head.sha;
  const second = await checkAndFix(project, pull.event());
  pushFixes(second);
  expect([first.code, second.code, pull.describe().head.sha]).toEqual([1, 0, fixed]);
});

test("the documented workflow checks a fork's pull request, whose branch is not in the repository", async () => {
  const project = await createProject([buildUserFiles()]);
  const event = project.open(buildUserFiles(buildFieldText('email')), { from: 'ann/shop' }).event();
  project.origin.git('branch', '--delete', '--force', 'change-1');
  project.api.fault = () => ({ status: 403, body: { message: 'Resource not accessible by integration' } });
  const { code, summary } = await checkAndFix(project, event);
  expect([code, summary]).toEqual([1, expect.stringContaining('"default"')]);
});
