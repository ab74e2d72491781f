import type { JsonObject, JsonValue } from '../../../text/json.js';
import type { Field, RecordType } from '../model.js';

/**
 * The fields of two record versions that need a full comparison, grouped by the direction in which they belong to the
 * reader.
 */
export interface FieldsToCompare {
  readonly backward: readonly Field[];
  readonly forward: readonly Field[];
}

/** Most fields are the same JSON in both versions and refer to nothing outside it. Their types need not be built. */
export function findFieldsToCompare(oldRecordType: RecordType, newRecordType: RecordType): FieldsToCompare {
  const [oldFields, newFields] = [oldRecordType.getFields(), newRecordType.getFields()];
  if (oldRecordType.namespace !== newRecordType.namespace)
    return { backward: [...newFields.values()], forward: [...oldFields.values()] };
  const { referringFields } = newRecordType.definition.outline;
  const backward: Field[] = [];
  const forward: Field[] = [];
  newFields.forEach((field, name) => {
    const oldField = oldFields.get(name);
    if (
      oldField &&
      field.aliases.length === 0 &&
      !referringFields.has(field.json) &&
      isEqualJson(oldField.json, field.json)
    )
      return;
    backward.push(field);
  });
  const names = new Set(backward.map(({ name }) => name));
  oldFields.forEach((field, name) => {
    if (names.has(name) || !newFields.has(name)) forward.push(field);
  });
  return { backward, forward };
}

/** Several times as fast as `isDeepStrictEqual`, and this is the inner loop of a comparison. */
function isEqualJson(a: JsonValue | undefined, b: JsonValue | undefined): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return a === b;
  if (Array.isArray(a) || Array.isArray(b)) {
    if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) if (!isEqualJson(a[index], b[index])) return false;
    return true;
  }
  return hasSameMembers(a, b);
}

function hasSameMembers(a: JsonObject, b: JsonObject): boolean {
  let keyCountDelta = 0;
  for (const key in a) {
    if (a[key] !== b[key] && !(Object.hasOwn(b, key) && isEqualJson(a[key], b[key]))) return false;
    keyCountDelta++;
  }
  for (const _ in b) keyCountDelta--;
  return keyCountDelta === 0;
}
