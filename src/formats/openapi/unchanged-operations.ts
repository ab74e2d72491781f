import { createUnchangedTest } from '../../documents/equality.js';
import { ReferenceGraph } from '../../documents/reference-graph.js';
import { getOrCreate } from '../../model/collections.js';
import type { OpenApi, Operation } from './operations.js';
import { isSameSecurity } from './security.js';

type OperationTest = (oldOperation: Operation, newOperation: Operation) => boolean;

const testCache = new WeakMap<OpenApi, WeakMap<OpenApi, OperationTest>>();

/** Whether an operation and all that it refers to are written alike in both versions, apart from their servers. */
export function isOperationUnchanged(
  oldApi: OpenApi,
  oldOperation: Operation,
  newApi: OpenApi,
  newOperation: Operation,
): boolean {
  const byNewApi = getOrCreate(testCache, oldApi, () => new WeakMap<OpenApi, OperationTest>());
  return getOrCreate(byNewApi, newApi, () => createTest(oldApi, newApi))(oldOperation, newOperation);
}

function createTest(oldApi: OpenApi, newApi: OpenApi): OperationTest {
  const [oldGraph, newGraph] = [
    new ReferenceGraph(oldApi.root, oldApi.files),
    new ReferenceGraph(newApi.root, newApi.files),
  ];
  const isUnchanged = createUnchangedTest(oldGraph.resolve, newGraph.resolve, { isForCompatibility: true });
  const isSameVersion = oldApi.root.get('openapi').text === newApi.root.get('openapi').text;
  const listParts = ({ cursor, pathItem }: Operation) => [
    cursor,
    pathItem.get('$ref').exists ? pathItem : pathItem.get('parameters'),
  ];
  return (oldOperation, newOperation) => {
    if (!isSameVersion || oldOperation.label !== newOperation.label) return false;
    if (oldOperation.unreadable || newOperation.unreadable) return false;
    if (!isSameSecurity(oldOperation.security, newOperation.security)) return false;
    const newParts = listParts(newOperation);
    return listParts(oldOperation).every((part, index) => isUnchanged(part, newParts[index] ?? part));
  };
}
