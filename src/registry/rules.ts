import type { Rule } from '../model/rule.js';

export const registryRejects: Rule = {
  id: 'registry-rejects',
  category: 'gate',
  severity: 'error',
  summary: "The registry's own dry run refuses a schema that the other rules pass.",
  why: 'Registration would fail at deployment, or when a producer first sends a record.',
  remedy: "Fix the problem that the registry names, or change the subject's rules in the registry.",
  example: '  // The subject "users-value" contains Avro.\n- users/User.avsc\n+ users/user.proto',
};

export const subjectNotRegistered: Rule = {
  id: 'subject-not-registered',
  category: 'gate',
  severity: 'warning',
  summary: 'A schema exists at the baseline but maps to no registry subject, so it was checked against git history.',
  why: 'If it is deployed under a name that the gate does not know, the versions in use go unchecked.',
  remedy: 'Name its topic under `products` or its subject under `subjects`, or publish it.',
  example: '  subjects:\n-   acme.users.Login: logins-value',
};

export const subjectConflict: Rule = {
  id: 'subject-conflict',
  category: 'gate',
  severity: 'error',
  summary: 'Schemas that differ would be registered under one subject.',
  why: "Each would replace the other as the subject's latest version, so `publish` registers nothing.",
  remedy: 'Give each its own subject under `subjects`, make the copies equal, or list one under `exclude`.',
  example: '  eu/orders-value.avsc\n+ us/orders-value.avsc',
};

export const referencedCopyDiffers: Rule = {
  id: 'referenced-copy-differs',
  category: 'gate',
  severity: 'error',
  summary: "A schema refers to an excluded file that matches no version of that file's subject.",
  why: "A reference needs a registered version, and `publish` does not write an unchecked copy over its owner's schema.",
  remedy:
    'Make the file equal to a registered version, or delete it to use the latest. If it is yours, stop excluding it.',
  example: '  // vendor/Money.avsc\n- { "name": "cents", "type": "long" }\n+ { "name": "cents", "type": "string" }',
};

export const registryListHidden: Rule = {
  id: 'registry-list-hidden',
  category: 'gate',
  severity: 'warning',
  summary: "The credentials may not list the registry's subjects, so only those with a known name were checked.",
  why: 'A subject named `<topic>-<record name>` goes unchecked, unless its topic is declared.',
  remedy: 'Let the credentials list subjects. Or declare every topic, and set this rule to `off`.',
  example: '- registry-token: token-that-may-list\n+ registry-token: token-for-one-subject',
};

export const subjectAssumedNew: Rule = {
  id: 'subject-assumed-new',
  category: 'gate',
  severity: 'warning',
  summary:
    'A subject was assumed to be new, on a registry that also says "not found" when the credentials may not read one.',
  why: 'If the subject exists, the schema was not compared with the versions that are in use.',
  remedy:
    'If the subject exists, give the credentials permission to read it. If they may read every subject, set this rule to `off`.',
  example:
    '  # Karapace 6.2 and later\n- registry-username: reads-every-subject\n+ registry-username: reads-some-subjects',
};

export const registryLevelWeak: Rule = {
  id: 'registry-level-weak',
  category: 'gate',
  severity: 'warning',
  summary: "The mode is REGISTRY, and the registry's level checks less than the default, FULL_TRANSITIVE.",
  why: 'The registry accepts changes that break old records or consumers on an earlier version, and so does the gate.',
  remedy:
    'Remove `mode: REGISTRY`, or set the mode that your consumers need. If the level is enough, set this rule to `off`.',
  example: '  # The registry is at BACKWARD.\n- mode: FULL_TRANSITIVE\n+ mode: REGISTRY',
};

export const registryLevelHidden: Rule = {
  id: 'registry-level-hidden',
  category: 'gate',
  severity: 'warning',
  summary: "The credentials may not read a subject's compatibility level, so the gate's own mode was used.",
  why: 'The registry may demand more than that mode, or less.',
  remedy: "Let the credentials read the subject's and the global settings.",
  example: '- registry-token: token-of-an-admin\n+ registry-token: token-of-a-consumer',
};

export const registryDryRunSkipped: Rule = {
  id: 'registry-dry-run-skipped',
  category: 'gate',
  severity: 'warning',
  summary:
    "The credentials do not allow the registry's dry run, or it did not respond. It is only a notice when the dry run cannot be used yet, as when a referenced type must be registered first.",
  why: 'The versions were compared, but a rule that only the registry knows may still refuse the schema.',
  remedy: 'Let the credentials test compatibility. Pulsar allows that to tenant admins, Apicurio to developers.',
  example: '- registry-token: token-of-a-tenant-admin\n+ registry-token: token-of-a-consumer',
};

export const registryVersionUnreadable: Rule = {
  id: 'registry-version-unreadable',
  category: 'gate',
  severity: 'warning',
  summary: 'A live version in the registry does not parse or is of another kind, so nothing was compared with it.',
  why: 'Records written with that version may still be on the topic.',
  remedy: 'Delete the version from the registry once nothing uses it.',
  example: '  // Version 1 of "users-value" is a STRING schema.\n+ { "type": "record", "name": "User", "fields": [] }',
};

export const registryDrift: Rule = {
  id: 'registry-drift',
  category: 'gate',
  severity: 'notice',
  summary:
    "A schema equals an older version in the registry, which accepts it unchecked; or it is unchanged and is not the registry's latest version.",
  why: 'The repository does not show what is deployed, and records of later versions may be on the topic.',
  remedy: 'Publish the schema, or bring the latest version into the repository.',
  example: '  // Version 2 in the registry added this field.\n- { "name": "email", "type": "string", "default": "" }',
};

export const registryAhead: Rule = {
  id: 'registry-ahead',
  category: 'gate',
  severity: 'error',
  summary: "The registry's latest version has a field or symbol that neither the baseline nor the change has.",
  why: 'It was registered from elsewhere, such as a hotfix branch, and the next version from here would drop it.',
  remedy:
    'Add it to the schema, or merge the branch that has it. If that version was a mistake, delete it from the registry.',
  example:
    '  // Version 2 in the registry added "phone", which git does not have.\n+ { "name": "email", "type": "string", "default": "" }',
};

export const registryUnavailable: Rule = {
  id: 'registry-unavailable',
  category: 'gate',
  severity: 'warning',
  summary: 'A run for a fork or Dependabot has no secrets and could not use the registry, so it used git history.',
  why: 'The registry may store versions that git does not, and may refuse what passed here.',
  remedy: 'Run the check from a branch of this repository, or in the merge queue, before deploying.',
  example: '  # GitHub gives a fork no secrets.\n- registry-password: the-secret\n+ registry-password:',
};

export const REGISTRY_RULES: readonly Rule[] = [
  registryRejects,
  subjectNotRegistered,
  subjectConflict,
  referencedCopyDiffers,
  registryListHidden,
  subjectAssumedNew,
  registryLevelWeak,
  registryLevelHidden,
  registryDryRunSkipped,
  registryVersionUnreadable,
  registryDrift,
  registryAhead,
  registryUnavailable,
];
