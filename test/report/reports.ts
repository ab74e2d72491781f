/** The finding that most tests start from: a field added without a default. */
export function buildFinding(overrides = {}) {
  const before = '    { "name": "email", "type": "string" }';
  const after = '    { "name": "email", "type": ["null", "string"], "default": null }';
  const file = 'users/User.avsc';
  const edit = { file, line: 8, column: 32, endLine: 8, endColumn: 40, text: '["null", "string"], "default": null' };
  return {
    rule: 'field-added-without-default',
    category: 'compatibility',
    severity: 'error',
    subject: 'acme.users.User',
    path: 'acme.users.User.email',
    file,
    line: 8,
    column: 5,
    endLine: 8,
    endColumn: 42,
    message: 'New field "email" has no default.',
    remedy: 'Give it a `default`.',
    affects: [],
    excerpt: { text: before, start: 4, end: before.length },
    example: { direction: 'backward', json: '{"userId":0}' },
    fix: { description: 'Make it nullable.', edits: [edit], hunks: [{ file, line: 8, endLine: 8, before, after }] },
    waiver: '- { rule: field-added-without-default, path: acme.users.User.email, reason: "Say why" }',
    fingerprint: 'f1',
    ...overrides,
  };
}

export function buildSubjectReport(overrides = {}) {
  const user = { name: 'acme.users.User', file: 'users/User.avsc', format: 'avro', status: 'changed' };
  return { ...user, mode: 'FULL_TRANSITIVE', versionsChecked: 2, rollout: 'producers-first', ...overrides };
}

export function buildChange(overrides = {}) {
  const field = { element: 'field', subject: 'acme.users.User', path: 'acme.users.User.email' };
  const location = { file: 'users/User.avsc', line: 8 };
  return { kind: 'added', ...field, ...location, before: null, after: 'string', breaking: false, ...overrides };
}

export function buildReport(findings, overrides = {}) {
  const ok = !findings.some(({ severity, waived }) => severity === 'error' && !waived);
  const baseline = { commit: '4f2a91c'.padEnd(40, '0') };
  return { version: 1, ok, failOn: 'error', baseline, subjects: [buildSubjectReport()], findings, ...overrides };
}

/** A report with `text` in every field that a schema, a path, a config or a registry controls. */
export function buildReportFilledWithText(text, findingCount = 1) {
  const links = [{ from: text, to: `${text}2`, types: [text] }];
  const finding = buildFinding({
    subject: text,
    path: text,
    file: text,
    message: `${text} "${text}" \`${text}\``,
    remedy: text,
    affects: [`${text}2`],
    reach: { subjects: [], topics: [text], products: [text, `${text}2`], owners: [text], links },
    excerpt: { text, start: 0, end: 1 },
    example: { direction: 'forward', json: text, misreading: text },
    fix: { description: text, edits: [], hunks: [{ file: text, line: 1, endLine: 1, before: 'a', after: text }] },
    waiver: `- ${text}`,
  });
  const others = [
    { ...finding, fix: undefined },
    { ...finding, waived: { reason: text } },
  ];
  const findings = Array.from({ length: findingCount }, (_, index) => others[(index % 3) - 1] ?? finding);
  const changes = findings.map((_, index) =>
    buildChange({
      kind: 'modified',
      element: text,
      subject: text,
      path: text,
      before: text,
      after: text,
      breaking: index === 0,
    }),
  );
  return buildReport(findings, { subjects: [buildSubjectReport({ name: text, file: text })], changes });
}
