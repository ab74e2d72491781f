import { expect, it } from 'vitest';
import { library } from '../support/library.js';
import { DEFAULT_FIXTURES } from '../support/rule-examples/defaults.js';
import { splitExample } from '../support/rule-examples/fragments.js';
import { checkExample } from '../support/rule-examples/run.js';

/** The rules that `check` cannot report, each with the reason. */
const OUTSIDE_CHECK = {
  'registry-unavailable': 'Only the Action knows that a run is for a fork. github/registry.e2e.test.ts covers it.',
};

const modules = import.meta.glob('../support/rule-examples/fixtures/*.ts', { eager: true, import: 'default' });
const entries = Object.values(modules).flatMap((byRule) => Object.entries(byRule));
const FIXTURES_BY_RULE = new Map(entries);

const RULES = library.rules.filter(({ id }) => !(id in OUTSIDE_CHECK));
const listRuleIds = (findings) => findings.map(({ rule }) => rule);
const describeFindings = (findings) =>
  findings.map(({ rule, message }) => `${rule}: ${message}`).join(' ') || 'no finding';

/** A finding must not be caused by a fixture that does not parse. */
const isFired = (id, findings) =>
  listRuleIds(findings).includes(id) && (id === 'schema-invalid' || !listRuleIds(findings).includes('schema-invalid'));

async function expectFiringByDefault(id, sides) {
  const attempts = [];
  for (const fixture of DEFAULT_FIXTURES) {
    if (!Object.values(sides).some((text) => fixture.pattern.test(text))) continue;
    try {
      const findings = await checkExample(fixture, sides);
      if (isFired(id, findings)) return;
      attempts.push(`As ${fixture.name}, it gave ${describeFindings(findings)}`);
    } catch (error) {
      if (!(error instanceof SyntaxError || error instanceof library.GateError)) throw error;
      attempts.push(`As ${fixture.name}, it could not be read: ${error.message}`);
    }
  }
  const advice =
    `The example of "${id}" does not fire the rule in any of the default fixtures. Correct the example, or ` +
    `add \`'${id}': { files: (text) => ({ PATH: CONTENT }) }\` to the default export of a file in ` +
    'test/support/rule-examples/fixtures/. test/support/rule-examples/run.ts lists the members of a fixture.';
  expect.fail([advice, ...attempts].join('\n'));
}

it.each(RULES.map(({ id, example }) => [id, example]))('the example of %s fires in check', async (id, example) => {
  const sides = splitExample(example);
  const fixture = FIXTURES_BY_RULE.get(id);
  if (!fixture) return expectFiringByDefault(id, sides);

  const findings = await checkExample(fixture, sides);
  expect(isFired(id, findings), `The example gave ${describeFindings(findings)}`).toBe(true);
  if (sides.before === sides.after) return;
  const withoutEdit = await checkExample(fixture, { before: sides.before, after: sides.before });
  expect(listRuleIds(withoutEdit), 'The fixture fires the rule without the example.').not.toContain(id);
});

it('has fixtures and exceptions only for existing rules, and only once for each', () => {
  const named = [...entries.map(([id]) => id), ...Object.keys(OUTSIDE_CHECK)];
  const ruleIds = library.rules.map(({ id }) => id);
  expect(named.filter((id, index) => !ruleIds.includes(id) || named.indexOf(id) !== index)).toEqual([]);
});
