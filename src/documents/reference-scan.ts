import { getOrCreate } from '../model/collections.js';
import type { JsonContainer, JsonObject, JsonValue } from '../text/json.js';

/** What a value refers to, at any depth. */
export interface ReferenceScan {
  /** The text of each `$ref`. */
  readonly references: string[];
  readonly ids: string[];
  hasDynamicReference: boolean;
  hasDiscriminator: boolean;
  hasImplicitSubtypes: boolean;
}

/** A cache lookup for each deeper container would cost more than it saves. */
const MAX_FRAGMENT_DEPTH = 3;

const scanCache = new WeakMap<JsonContainer, ReferenceScan>();

/** The versions of a large document share their equal fragments, so each of those is scanned once. */
export function scanReferences(container: JsonContainer): Readonly<ReferenceScan> {
  return getOrCreate(scanCache, container, () => {
    const scan: ReferenceScan = {
      references: [],
      ids: [],
      hasDynamicReference: false,
      hasDiscriminator: false,
      hasImplicitSubtypes: false,
    };
    scanContainer(container, scan, 0);
    return scan;
  });
}

/** A discriminator without a union selects schemas that it does not refer to. */
export function hasImplicitSubtypes({ discriminator, oneOf, anyOf }: JsonObject): boolean {
  return discriminator !== undefined && oneOf === undefined && anyOf === undefined;
}

function scanContainer(container: JsonContainer, scan: ReferenceScan, depth: number): void {
  const cached = depth <= MAX_FRAGMENT_DEPTH ? scanCache.get(container) : undefined;
  if (cached) {
    for (const reference of cached.references) scan.references.push(reference);
    for (const id of cached.ids) scan.ids.push(id);
    scan.hasDynamicReference ||= cached.hasDynamicReference;
    scan.hasDiscriminator ||= cached.hasDiscriminator;
    scan.hasImplicitSubtypes ||= cached.hasImplicitSubtypes;
    return;
  }
  if (Array.isArray(container)) {
    for (const item of container) if (typeof item === 'object' && item !== null) scanContainer(item, scan, depth + 1);
    return;
  }
  for (const key in container) {
    const member: JsonValue | undefined = container[key];
    if (typeof member === 'object' && member !== null) scanContainer(member, scan, depth + 1);
    else if (key === '$ref' && typeof member === 'string') scan.references.push(member);
    else if (key === '$id' && typeof member === 'string') scan.ids.push(member);
    if (key === '$dynamicRef') scan.hasDynamicReference = true;
    else if (key === 'discriminator') {
      scan.hasDiscriminator = true;
      scan.hasImplicitSubtypes ||= hasImplicitSubtypes(container);
    }
  }
}
