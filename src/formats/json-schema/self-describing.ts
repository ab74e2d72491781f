import { getMember } from '../../text/json.js';
import type { Difference } from '../format.js';
import type { JsonSchema } from './link.js';
import { collectConjuncts, filterStrings } from './read/node.js';
import { propertyAdded } from './rules.js';

/** Whether every record must name, in a `$schema` property, the version that it was written with. */
function isSelfDescribing({ node }: JsonSchema): boolean {
  return collectConjuncts([node]).some(({ raw }) => filterStrings(getMember(raw, 'required')).includes('$schema'));
}

/** Such a record is validated against the version that it names, so an older version's closed objects do not apply. */
export function downgradeSelfDescribingBreaks(
  differences: Difference[],
  oldJsonSchema: JsonSchema,
  newJsonSchema: JsonSchema,
): Difference[] {
  if (oldJsonSchema.name === newJsonSchema.name || !isSelfDescribing(oldJsonSchema) || !isSelfDescribing(newJsonSchema))
    return differences;
  return differences.map((difference) =>
    difference.rule === propertyAdded && difference.breaks.every(({ direction }) => direction === 'forward')
      ? {
          ...difference,
          severity: 'warning',
          consequence:
            "a consumer that validates with its own copy of an earlier version refuses the new records, while one that follows each record's `$schema` accepts them",
        }
      : difference,
  );
}
