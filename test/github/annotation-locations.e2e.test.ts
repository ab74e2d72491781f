import { describe, expect, test } from 'vitest';
import { buildFieldText, buildRecordText, buildUserFiles, createProject, USER } from '../support/github-runner.js';

const EMAIL = buildFieldText('email');

/** Four lines a field, so that `"type": "string"` repeats. */
function createMultilineSchema(names, extra = {}) {
  const fields = names.map((name) => ({ name, type: 'string' }));
  return { [USER]: JSON.stringify({ type: 'record', name: 'User', ...extra, fields }, null, 2) };
}

describe('when main has shifted the file', () => {
  test("the suggestion, the annotation and the links are on the head's lines, and the report on the merge's", async () => {
    const project = await createProject([createMultilineSchema(['id', 'city'])]);
    const pull = project.open(createMultilineSchema(['id', 'email', 'city']));
    project.push('main', createMultilineSchema(['id', 'city'], { doc: 'A user', aliases: ['Person'] }));
    const { report, annotations, summary } = await pull.run();
    expect([report.findings[0].line, annotations[0].line, pull.reviewComments[0].line]).toEqual([13, '9', 11]);
    const link = `/blob/${pull.describe().head.sha}/${USER}#L9)`;
    for (const text of [summary, pull.comments[0].body]) expect(text).toContain(link);

    const suggested = /```suggestion\n(.*)\n```/s.exec(pull.reviewComments[0].body)[1];
    pull.push({
      [USER]: createMultilineSchema(['id', 'email', 'city'])[USER].split('\n').with(10, suggested).join('\n'),
    });
    expect((await pull.run()).code).toBe(0);
  });

  test('a finding on a line that only main has links to the test merge, and gets no suggestion', async () => {
    const project = await createProject([createMultilineSchema(['id', 'a', 'b', 'c'])]);
    const pull = project.open(createMultilineSchema(['id', 'a', 'b', 'c'], { doc: 'A user' }));
    project.push('main', createMultilineSchema(['id', 'a', 'b', 'c', 'email']));
    const event = pull.event();
    const { report, summary } = await project.run(event, { inputs: { all: 'true' } });
    expect(report.findings.map(({ path }) => path)).toEqual(['User.email']);
    expect(summary).toContain(`/blob/${event.sha}/${USER}#L22)`);
    expect(pull.reviewComments).toEqual([]);
  });
});

test('a deleted schema links to the baseline, which still has it', async () => {
  const project = await createProject([
    { ...buildUserFiles(), 'Login.avsc': buildRecordText('Login', buildFieldText('at')) },
  ]);
  const { summary } = await project.open({ [USER]: null }).run();
  expect(summary).toContain(`/blob/${project.origin.commits[0]}/${USER}#L3`);
});

describe('fix', () => {
  const inputs = { fix: 'true', 'approve-label': 'ok' };

  test('writes the fixes, and reports the result of the unfixed commit', async () => {
    const pull = (await createProject([buildUserFiles()])).open(buildUserFiles(EMAIL));
    const { code, outputs, annotations, clone } = await pull.run({ inputs });
    expect([code, outputs.ok, outputs.errors]).toEqual([1, 'false', '1']);
    expect(annotations).toMatchObject([{ name: 'error', line: '7', col: '5' }]);
    expect(pull.comments[0].body).toMatch(/❌ schema-gate: 1 error\s+> Wrote 1 fix/);
    expect(clone.read(USER)).toContain('"type": ["null", "string"], "default": null');
  });

  test('does not fix an approved break', async () => {
    const pull = (await createProject([buildUserFiles()])).open(buildUserFiles(EMAIL));
    pull.label('ok');
    pull.push(buildUserFiles(EMAIL, buildFieldText('phone')));
    const { clone } = await pull.run({ inputs });
    expect(clone.read(USER)).toContain(EMAIL);
    expect(clone.read(USER)).toContain('"name": "phone", "type": ["null", "string"]');
  });

  test('reports that it writes nothing under pull_request_target, and still checks', async () => {
    const project = await createProject([buildUserFiles()]);
    const { code, annotations, clone } = await project.run(project.open(buildUserFiles(EMAIL)).targetEvent(), {
      inputs,
    });
    expect([code, clone.git('status', '--porcelain')]).toEqual([1, '']);
    expect(annotations[0]).toMatchObject({ name: 'warning', message: expect.stringContaining('No fix was written') });
  });
});
