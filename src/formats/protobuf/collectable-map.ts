/**
 * Returns a function that gives the same map until the garbage collector clears it, which it does only between two
 * jobs of the event loop. So a library's host process does not retain the map after a check.
 */
export function createCollectableMap<Key, Value>(): () => Map<Key, Value> {
  let reference: WeakRef<Map<Key, Value>> | undefined;
  return () => {
    const map = reference?.deref() ?? new Map<Key, Value>();
    if (reference?.deref() !== map) reference = new WeakRef(map);
    return map;
  };
}
