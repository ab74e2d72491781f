import { JSON_SCHEMA_POLICIES } from '../model/json-schema-policy.js';
import { MODE_SETTINGS } from '../model/mode.js';
import { FAIL_ON, type FailOn } from '../model/report.js';
import { requireChoice } from '../text/choices.js';
import type { CompareOptions } from './options.js';

/** JavaScript callers can pass any value, and a mistyped mode must not relax the check. */
export function normaliseOptions<Options extends CompareOptions>(options: Options): Options & { failOn: FailOn } {
  const { mode, jsonSchemaPolicy, failOn = 'error' } = options;
  return {
    ...options,
    mode: mode === undefined ? undefined : requireChoice('mode', mode, MODE_SETTINGS),
    jsonSchemaPolicy:
      jsonSchemaPolicy === undefined
        ? undefined
        : requireChoice('JSON Schema policy', jsonSchemaPolicy, JSON_SCHEMA_POLICIES),
    failOn: requireChoice('fail-on level', failOn, FAIL_ON),
  };
}
