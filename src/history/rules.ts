import type { Rule } from '../model/rule.js';

export const historyIncomplete: Rule = {
  id: 'history-incomplete',
  category: 'gate',
  severity: 'warning',
  summary: 'Earlier versions that the mode requires could not be read from git.',
  why: 'A break against one of the missing versions would go unseen.',
  remedy:
    'Let the job read the repository (`contents: read`), or check out with `fetch-depth: 0`. Set this rule to `error` to fail such runs.',
  example: '  - uses: actions/checkout@v5\n+ - run: git remote remove origin',
};

export const oldVersionSkipped: Rule = {
  id: 'old-version-skipped',
  category: 'gate',
  severity: 'notice',
  summary: 'An earlier version does not parse or resolve, so it was skipped. A warning when no other version is left.',
  why: 'No producer could have used it as it stands, but the comparison has a gap, and a gap is never silent.',
  remedy: 'Nothing, usually. `history.since` leaves out the versions before a ref.',
  example: '- { "name": "email", "type": "strng" }\n+ { "name": "email", "type": "string" }',
};

export const HISTORY_RULES: readonly Rule[] = [historyIncomplete, oldVersionSkipped];
