import { typeUnresolved } from '../formats/rules.js';
import type { Rule } from '../model/rule.js';

export const subjectRemoved: Rule = {
  id: 'subject-removed',
  category: 'gate',
  severity: 'error',
  summary:
    'A schema is removed, not moved, and not retired through deprecation. A warning for a type that only others in its file referenced.',
  why: 'Its records may still be on a topic, and its consumers build against it.',
  remedy:
    'Restore it. To retire it, mark its topic `deprecated` and remove both after that date, or waive the finding.',
  example: '- { "type": "record", "name": "Login", "namespace": "acme.users", "fields": [] }',
};

export const definitionRemoved: Rule = {
  id: 'definition-removed',
  category: 'gate',
  severity: 'warning',
  summary:
    "A schema is deleted, and its name lives on only in other files that define it differently. An error if it was a topic's only schema.",
  why: 'If they are one contract, its earlier versions are no longer checked. If they only share a name, a subject is gone.',
  remedy:
    'Confirm that no records or consumers of the deleted schema are left. To move a schema, add and delete it in one change.',
  example: '- billing/Event.avsc\n  web/Event.avsc',
};

export const subjectLeftScope: Rule = {
  id: 'subject-left-scope',
  category: 'gate',
  severity: 'warning',
  summary: 'A schema moves to a path that `include` or `exclude` leaves unchecked.',
  why: 'This change is still checked, but no later one will be.',
  remedy: 'Move it back, or extend `include` to its new directory.',
  example: '  // The config excludes `drafts/**`.\n- schemas/User.avsc\n+ drafts/User.avsc',
};

export const patternUnused: Rule = {
  id: 'pattern-unused',
  category: 'gate',
  severity: 'warning',
  summary: "`include` or `versioned` matches none of the repository's schema files.",
  why: 'A slip in a glob switches checks off, and every run stays green.',
  remedy: "Correct the globs. They start from the config's directory, and only `**` crosses directories.",
  example: '- include: ["schemas/**"]\n+ include: ["schema/**"]',
};

export const typeWithdrawn: Rule = {
  id: 'type-withdrawn',
  category: 'validity',
  severity: 'warning',
  summary: "An unchanged, registered schema uses another repository's type, which the registry's latest versions lack.",
  why: 'It still works with the version that it was registered with, but it cannot be checked or changed as it is.',
  remedy: 'Stop using the type, or commit a copy of the version that has it and list the copy under `exclude`.',
  example: '  // Version 2 of people/user.proto, which this repository imports.\n- message Tag { string label = 1; }',
};

export const linkNotFollowed: Rule = {
  id: 'link-not-followed',
  category: 'gate',
  severity: 'warning',
  summary: 'A new or changed schema path is a symbolic link that does not lead to a file of the repository.',
  why: 'The gate reads nothing outside the repository, so it follows only relative links to files that git tracks or would track.',
  remedy: 'Replace the link with the file, or list the link under `exclude`.',
  example: '+ users/User.avsc -> ../../elsewhere/User.avsc',
};

export const gateLoosened: Rule = {
  id: 'gate-loosened',
  category: 'gate',
  severity: 'warning',
  summary:
    'The change relaxes the config. It is an error if that hides one of its own errors, other than by a waiver or a declared kind.',
  why: "A change's own config applies to it, so a break could otherwise switch off the check that would catch it. This rule takes its severity from the baseline's config and cannot be waived.",
  remedy: 'Relax the config in a pull request of its own, or accept the one finding with a waiver.',
  example: '- mode: FULL_TRANSITIVE\n+ mode: BACKWARD',
};

export const waiverExpired: Rule = {
  id: 'waiver-expired',
  category: 'gate',
  severity: 'notice',
  summary: 'A waiver is past its `until` date, and no longer applies.',
  why: 'Its finding counts again.',
  remedy: 'Delete the waiver, or give it a later date.',
  example:
    '  waivers:\n    - { rule: field-removed-without-default, path: acme.users.User.fax, reason: Unused, until: 2020-01-31 }',
};

export const waiverUnused: Rule = {
  id: 'waiver-unused',
  category: 'gate',
  severity: 'notice',
  summary: 'A waiver matches no finding.',
  why: 'It is mistyped, or it has done its job and could hide a later break at the same location.',
  remedy: 'Correct it, or delete it.',
  example: '  waivers:\n+   - { rule: field-removed-without-default, path: acme.users.User.faks, reason: Unused }',
};

export const waiverReasonMissing: Rule = {
  id: 'waiver-reason-missing',
  category: 'gate',
  severity: 'error',
  summary: 'The change adds a waiver whose reason is still the placeholder.',
  why: "The reason is the only record of why a break was accepted. Waivers that are already merged are not affected. This rule takes its severity from the baseline's config and cannot be waived.",
  remedy: 'Replace the placeholder with the reason why the break is safe.',
  example:
    '  waivers:\n+   - { rule: field-removed-without-default, path: acme.users.User.fax, reason: "Say why this is safe" }',
};

export const registrationWillFail: Rule = {
  id: 'registration-will-fail',
  category: 'gate',
  severity: 'warning',
  summary: 'A waiver or an approval label hides something that the registry refuses.',
  why: 'The gate is green, but registering the schema will fail.',
  remedy: "Fix the break, or lower the subject's level in the registry before you publish.",
  example: '  waivers:\n+   - { rule: field-added-without-default, path: acme.users.User.email, reason: Agreed }',
};

export const changeUnchecked: Rule = {
  id: 'change-unchecked',
  category: 'gate',
  severity: 'warning',
  summary: 'An edit of a contract is neither judged by a rule nor known to be harmless.',
  why: 'The check passes without knowing whether the edit breaks a consumer.',
  remedy: 'Have a reviewer confirm that no consumer depends on the old value.',
  example: '  operations:\n    sendOrder:\n+     security: [{ type: userPassword }]',
};

export const contractUnreadable: Rule = {
  id: 'contract-unreadable',
  category: 'gate',
  severity: 'error',
  summary: 'A change turns a checked document into a template, or into a file that the gate does not recognise.',
  why: 'The same change could break the contract unnoticed, and so could every later one.',
  remedy:
    'Put the placeholder in quotes, or commit the rendered document. To stop checking the file, waive the finding.',
  example: '  info:\n-   version: 1.0.0\n+   version: {{ .Values.version }}-SNAPSHOT',
};

export const GATE_RULES: readonly Rule[] = [
  changeUnchecked,
  contractUnreadable,
  subjectRemoved,
  definitionRemoved,
  subjectLeftScope,
  patternUnused,
  typeUnresolved,
  typeWithdrawn,
  linkNotFollowed,
  gateLoosened,
  waiverExpired,
  waiverUnused,
  waiverReasonMissing,
  registrationWillFail,
];
