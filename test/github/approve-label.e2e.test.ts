import { describe, expect, test } from 'vitest';
import { buildFieldText, buildRecordText, buildUserFiles, createProject } from '../support/github-runner.js';

const LABEL = 'breaking-ok';
const options = { inputs: { 'approve-label': LABEL, suggestions: 'false' } };
const [EMAIL, PHONE] = [buildFieldText('email'), buildFieldText('phone')];

/** The exit code, then each finding's field, with a tick when it is approved. */
const getOutcome = ({ code, report }) => [
  code,
  ...report.findings.map(({ path, waived }) => `${path.split('.').at(-1)}${waived ? ' ✓' : ''}`),
];

describe('approve-label', () => {
  test('applies to a push, the merge queue and the merge, even for a fork with a read-only token', async () => {
    const project = await createProject([buildUserFiles()]);
    project.api.readOnly = true;
    const pull = project.open(buildUserFiles(EMAIL), { from: 'someone/shop' });
    const labelled = await project.run(pull.label('Breaking-OK'), options);
    pull.push({ 'README.md': 'Hello' });
    project.push('main', { 'NEWS.md': 'Meanwhile' });
    const later = [
      await pull.run(options),
      await project.run(pull.enqueue(), options),
      await project.run(pull.merge(), options),
    ];
    expect([labelled, ...later].map(getOutcome)).toEqual(Array(4).fill([0, 'email ✓']));
    expect(labelled.summary).toContain('reviewer approved 1 finding');
    expect(labelled.annotations).toMatchObject([{ name: 'notice', title: 'field-added-without-default (waived)' }]);
    expect(getOutcome(await project.run(project.push('main', buildUserFiles(EMAIL, PHONE)), options))).toEqual([
      1,
      'phone',
    ]);
  });

  test('does not cover a later break, even one pushed before any run, until it is re-added', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(EMAIL));
    const labelling = pull.label(LABEL);
    pull.push(buildUserFiles(EMAIL, PHONE));
    const pushed = await pull.run(options);
    const racing = await project.run(labelling, { ...options, checkout: pull.describe().head.sha });
    const queued = await project.run(pull.enqueue(), options);
    const otherLabel = await project.run(pull.label('bug'), options);
    expect([pushed, racing, queued, otherLabel].map(getOutcome)).toEqual(Array(4).fill([1, 'phone', 'email ✓']));
    expect(pushed.summary).toContain('take the label off and put it on again');
    pull.label(LABEL);
    expect(getOutcome(await pull.run(options))).toEqual([0, 'email ✓', 'phone ✓']);
  });

  test('is read from the API, so a rerun sees it added or removed', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(EMAIL));
    const opened = pull.event();
    const labelling = pull.label(LABEL);
    expect(getOutcome(await project.run(opened, options))).toEqual([0, 'email ✓']);
    pull.labels.pop();
    expect(getOutcome(await project.run(labelling, options))).toEqual([1, 'email']);
  });

  test('does not cover a break that has gained a direction, or a broken file', async () => {
    const project = await createProject([buildUserFiles(buildFieldText('age', 'int'))]);
    const pull = project.open(buildUserFiles(buildFieldText('age', 'long')));
    pull.label(LABEL);
    pull.push(buildUserFiles(buildFieldText('age', 'boolean')));
    expect(getOutcome(await pull.run(options))).toEqual([1, 'age']);
    pull.push(buildUserFiles(buildFieldText('age', 'lng')));
    expect((await project.run(pull.label(LABEL), options)).code).toBe(1);
  });

  test('approves nothing, with a reason, when GitHub has no record of the labelled commit', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(EMAIL));
    pull.label(LABEL);
    project.api.fault = (call) => call.endsWith('/activity') && { status: 403, body: { message: 'Forbidden' } };
    const refused = await pull.run(options);
    project.api.fault = undefined;
    project.api.pushes.length = 0;
    const unrecorded = await pull.run(options);
    expect([refused, unrecorded].map(getOutcome)).toEqual(Array(2).fill([1, 'email']));
    expect(refused.stdout).toMatch(/approves nothing here.*403.*contents: read/);
    expect(pull.comments[0].body).toContain('no record of what the branch contained');
  });
});

describe('approve-label, when the base changes', () => {
  const createModeConfig = (mode) => ({ 'schema-gate.yml': `mode: ${mode}\n` });

  test.each(['base_ref_changed', 'automatic_base_change_succeeded', 'base_ref_force_pushed'])(
    'expires after %s, until it is re-added',
    async (change) => {
      const project = await createProject([buildUserFiles()]);
      project.open(buildUserFiles(EMAIL));
      const stacked = project.open(buildUserFiles(EMAIL, PHONE), { into: 'change-1' });
      const labelling = stacked.label(LABEL);
      expect(getOutcome(await project.run(labelling, options))).toEqual([0, 'phone ✓']);
      const retargeted = await project.run(stacked.retarget('main', change), options);
      expect(getOutcome(retargeted)).toEqual([1, 'email', 'phone']);
      expect(retargeted.stdout).toMatch(/base of #2 has changed.*put it on again/);
      expect(getOutcome(await project.run(stacked.label(LABEL), options))).toEqual([0, 'email ✓', 'phone ✓']);
    },
  );

  test('covers findings from a config newer than the branch, in every run', async () => {
    const project = await createProject([
      { ...buildUserFiles(buildFieldText('fax')), ...createModeConfig('BACKWARD') },
    ]);
    const pull = project.open(buildUserFiles());
    project.push('main', createModeConfig('FULL'));
    const runs = [
      await project.run(pull.label(LABEL), options),
      await project.run(pull.label('bug'), options),
      await project.run(pull.enqueue(), options),
      await project.run(pull.merge(), options),
    ];
    expect(runs.map(getOutcome)).toEqual(Array(4).fill([0, 'fax ✓']));
  });

  test('works with a `config` file that the branch lacks', async () => {
    const project = await createProject([buildUserFiles(buildFieldText('fax'))]);
    const pull = project.open(buildUserFiles());
    project.push('main', { 'ci/gate.yml': 'mode: FULL\n' });
    pull.label(LABEL);
    expect(getOutcome(await pull.run({ inputs: { ...options.inputs, config: 'ci/gate.yml' } }))).toEqual([0, 'fax ✓']);
  });

  test('does not cover findings that a later config adds or suppresses', async () => {
    const project = await createProject([buildUserFiles(buildFieldText('fax'))]);
    project.push('main', createModeConfig('BACKWARD'));
    const [tightened, loosened] = [project.open(buildUserFiles(EMAIL)), project.open(buildUserFiles(EMAIL))];
    for (const pull of [tightened, loosened]) pull.label(LABEL);
    loosened.push(createModeConfig('NONE'));
    expect(getOutcome(await loosened.run(options))).toEqual([1, 'mode']);
    project.push('main', createModeConfig('FULL'));
    expect(getOutcome(await tightened.run(options))).toEqual([1, 'fax', 'email ✓']);
  });

  test('fails on a break that only the merge has, and passes after its remedy', async () => {
    const home = buildFieldText('home', 'acme.users.Address');
    const createAddressFiles = (...fields) => ({
      'Address.avsc': buildRecordText('Address', buildFieldText('city'), ...fields),
    });
    const project = await createProject([
      { ...buildUserFiles(), 'schema-gate.yml': 'exclude: [Address.avsc]\n', ...createAddressFiles() },
    ]);
    const pull = project.open(createAddressFiles(buildFieldText('zip')));
    project.push('main', buildUserFiles(home));
    const labelled = await project.run(pull.label(LABEL), options);
    expect(getOutcome(labelled)).toEqual([1, 'zip']);
    expect(labelled.stdout).toContain('Merge `main` into the branch, then take the label off');
    pull.update();
    expect(getOutcome(await project.run(pull.label(LABEL), options))).toEqual([0, 'zip ✓']);
  });
});

test('the label approves nothing for a private fork, and reports a working remedy', async () => {
  const project = await createProject([buildUserFiles()]);
  const pull = project.open(buildUserFiles(EMAIL), { from: 'someone/shop' });
  project.api.fault = (call) => call.includes('someone/shop') && { status: 404, body: { message: 'Not Found' } };
  const runs = [await project.run(pull.label(LABEL), options), await project.run(pull.enqueue(), options)];
  expect(runs.map(getOutcome)).toEqual(Array(2).fill([1, 'email']));
  for (const { stdout } of runs) expect(stdout).toMatch(/cannot read the fork someone\/shop.*waivers/);
});

test('under `fail-on: warning`, a new waiver passes in each way that its remedy names', async () => {
  const project = await createProject([buildUserFiles()]);
  const waiver = '{ rule: field-added-without-default, path: acme.users.User.email, reason: Agreed }';
  const pull = project.open({ ...buildUserFiles(EMAIL), 'schema-gate.yml': `waivers: [${waiver}]\n` });
  const strict = { inputs: { ...options.inputs, 'fail-on': 'warning' } };
  const { code, report } = await pull.run(strict);
  expect([code, report.findings[0].rule]).toEqual([1, 'gate-loosened']);
  expect(report.findings[0].remedy).toMatch(/`approve-label`.*`fail-on: error`/);
  expect((await pull.run({ inputs: { 'fail-on': 'error' } })).code).toBe(0);
  expect((await project.run(pull.label(LABEL), strict)).code).toBe(0);
  expect((await project.run(pull.merge(), strict)).code).toBe(0);
});
