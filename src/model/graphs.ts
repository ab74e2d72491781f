// Iterative traversals of graphs that may have cycles and long chains.

/**
 * Returns the strongly connected components reachable from `starts` in reverse topological order (iterative Tarjan).
 */
export function findStronglyConnectedComponents<T>(starts: Iterable<T>, getNext: (item: T) => readonly T[]): T[][] {
  const components: T[][] = [];
  const order = new Map<T, number>();
  const componentStack: T[] = [];
  const stack: { item: T; remainingChildren: T[]; low: number; height: number }[] = [];
  const enterNode = (item: T): void => {
    stack.push({ item, remainingChildren: [...getNext(item)], low: order.size, height: componentStack.length });
    order.set(item, order.size);
    componentStack.push(item);
  };
  for (const start of starts) {
    if (!order.has(start)) enterNode(start);
    for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
      const child = frame.remainingChildren.pop();
      if (child !== undefined) {
        const seen = order.get(child);
        if (seen === undefined) enterNode(child);
        else frame.low = Math.min(frame.low, seen);
        continue;
      }
      stack.pop();
      const parent = stack.at(-1);
      if (parent) parent.low = Math.min(parent.low, frame.low);
      if (frame.low !== order.get(frame.item)) continue;
      const component = componentStack.splice(frame.height);
      for (const item of component) order.set(item, Number.POSITIVE_INFINITY);
      components.push(component);
    }
  }
  return components;
}

/**
 * Returns a function that folds a value over an item and everything reachable from it. Each item is evaluated once.
 * `combine` may receive a value twice.
 */
export function foldReachable<T, Value>(
  getNext: (item: T) => readonly T[],
  evaluate: (item: T) => Value,
  combine: (first: Value, second: Value) => Value,
): (start: T) => Value {
  const values = new Map<T, Value>();
  const listUnevaluated = (item: T): T[] => getNext(item).filter((neighbour) => !values.has(neighbour));
  return (start) => {
    for (const component of values.has(start) ? [] : findStronglyConnectedComponents([start], listUnevaluated)) {
      const outside = component.flatMap((item) => getNext(item).filter((neighbour) => values.has(neighbour)));
      const value = [...component.map(evaluate), ...outside.map((neighbour) => values.get(neighbour) as Value)].reduce(
        combine,
      );
      for (const item of component) values.set(item, value);
    }
    return values.get(start) as Value;
  };
}

/**
 * Returns a function that follows `getNext` from an item until it returns undefined or enters a cycle. Results are
 * cached, so each edge is followed once.
 */
export function createChainResolver<T extends object>(getNext: (item: T) => T | undefined): (start: T) => T {
  const ends = new WeakMap<T, T>();
  return (start) => {
    const chain = new Set([start]);
    let last = start;
    for (last of chain) {
      const nextItem = ends.has(last) ? undefined : getNext(last);
      if (nextItem) chain.add(nextItem);
    }
    const end = ends.get(last) ?? last;
    for (const item of chain) ends.set(item, end);
    return end;
  };
}
