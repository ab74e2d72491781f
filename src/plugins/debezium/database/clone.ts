/** Copies an instance and each map, set and array that is one of its members, but not their items. */
export function cloneInstance<Instance extends object>(instance: Instance, overrides: object = {}): Instance {
  const copyCollection = (value: unknown): unknown => {
    if (value instanceof Map) return new Map(value);
    if (value instanceof Set) return new Set(value);
    return Array.isArray(value) ? [...value] : value;
  };
  const members = Object.entries(instance).map(([key, value]) => [key, copyCollection(value)]);
  return Object.assign(Object.create(Object.getPrototypeOf(instance)), Object.fromEntries(members), overrides);
}
