import { collectReachable, getOrCreate, lazy } from '../../model/collections.js';
import type { CompareOptions, Difference } from '../format.js';
import { type Component, ComponentSplitter, type NodeVersions } from '../json-schema/compare/components.js';
import type { JsonSchema } from '../json-schema/link.js';
import type { SchemaPair } from './compare-operations.js';
import { compareSchemas, MESSAGE_KINDS } from './compare-schemas.js';
import { compareWithCache } from './comparison-cache.js';
import type { OpenApi } from './operations.js';
import { toSubschema } from './subschemas.js';

/** What a pair's new schema is in the other versions that matter. */
export interface RelatedSchemas {
  /** The version immediately before the new one, if that is not the old one. */
  readonly previous: JsonSchema | undefined;
  /** The other one of `CompareOptions.edit`. Only what differs between it and the new schema is compared. */
  readonly edited: JsonSchema | undefined;
}

/** A break cannot be inherited through a property that the previous version does not declare. */
function clearInheritedFlags(difference: Difference): Difference {
  return { ...difference, breaks: difference.breaks.map(({ inherited: _, ...schemaBreak }) => schemaBreak) };
}

/** Compares each changed component of two APIs once for requests and once for responses. */
export class ComponentComparison {
  private readonly newApi: OpenApi;
  private readonly options: CompareOptions;
  private readonly splitters = new Map<string, ComponentSplitter>();
  private readonly differences = new Map<Component, readonly Difference[]>();
  private readonly children = new Map<Component, readonly Component[]>();
  private readonly restoredDifferences = new Map<Component, readonly Difference[]>();
  private readonly restoredChildren = new Map<Component, readonly Component[]>();
  /** For each component, the pair from which the fewest references lead to it. It provides the examples. */
  private readonly nearestPairs = new Map<Component, { distance: number; compareWhole: () => Difference[] }>();

  constructor(newApi: OpenApi, options: CompareOptions) {
    this.newApi = newApi;
    this.options = options;
  }

  /**
   * Returns a function that gives the differences of `pair`, and that must be called after all pairs are added. A
   * difference of a component is the same object for each pair that reaches it.
   */
  addPair(pair: SchemaPair, { previous, edited }: RelatedSchemas): () => Difference[] {
    const { oldSchema, newSchema, messageKind, textEncoding } = pair;
    if (edited?.getDigest() === newSchema.getDigest()) return () => [];
    if (textEncoding) return () => compareSchemas(pair, previous, this.options);
    const compareWhole = lazy(() => compareSchemas(pair, previous, { ...this.options, isForExamples: true }));
    const third = edited ?? previous;
    const splitter = getOrCreate(
      this.splitters,
      `${messageKind} ${Boolean(edited)} ${Boolean(previous)}`,
      () =>
        new ComponentSplitter(
          this.options.jsonSchemaPolicy,
          MESSAGE_KINDS[messageKind].direction,
          edited !== undefined,
        ),
    );
    const root = splitter.split(
      third ? [oldSchema.node, newSchema.node, third.node] : [oldSchema.node, newSchema.node],
    );
    const hasAllVersions = (versions: NodeVersions): boolean => versions.length === root.versions.length;
    const distances = new Map([[root, 0]]);
    const visitChildren = (component: Component, children: readonly Component[]): readonly Component[] => {
      const distance = distances.get(component) ?? 0;
      if (distance < (this.nearestPairs.get(component)?.distance ?? Infinity))
        this.nearestPairs.set(component, { distance, compareWhole });
      for (const child of children) getOrCreate(distances, child, () => distance + 1);
      return children;
    };
    const components = collectReachable([root], (component) =>
      visitChildren(
        component,
        getOrCreate(this.children, component, () =>
          component.children.filter(hasAllVersions).map((child) => splitter.split(child)),
        ),
      ),
    );
    const splitChild = (child: NodeVersions): Component => splitter.split(splitter.addThirdVersion(child));
    /** The components that are reached through a property that `third` does not declare. */
    const collectRestoredComponents = (): Set<Component> => {
      const roots = [...components].flatMap((component) =>
        visitChildren(component, component.children.filter((child) => !hasAllVersions(child)).map(splitChild)),
      );
      return collectReachable(roots, (component) =>
        visitChildren(
          component,
          getOrCreate(this.restoredChildren, component, () => component.children.map(splitChild)),
        ),
      );
    };
    const compareComponent = (component: Component): Difference[] => {
      const [oldNode, newNode, thirdNode = newNode] = component.versions;
      if (oldNode === newNode) return [];
      const part = {
        messageKind,
        oldSchema: toSubschema(oldSchema, oldNode),
        newSchema: toSubschema(newSchema, newNode),
      };
      const previousPart = previous && toSubschema(previous, previous === third ? thirdNode : newNode);
      const differences = previousPart
        ? compareWithCache(this.newApi, part, previousPart, this.options)
        : compareSchemas(part, undefined, this.options);
      return differences.map((found) => this.addExample(found, component));
    };
    const getDifferences = (component: Component): readonly Difference[] =>
      getOrCreate(this.differences, component, () => compareComponent(component));
    const getRestoredDifferences = (component: Component): readonly Difference[] =>
      getOrCreate(this.restoredDifferences, component, () => getDifferences(component).map(clearInheritedFlags));
    return () => [
      ...[...components].flatMap(getDifferences),
      ...(third ? [...collectRestoredComponents()] : []).flatMap(getRestoredDifferences),
    ];
  }

  /** An example is a complete body. Few are shown, so entire schemas are compared lazily. */
  private addExample(difference: Difference, component: Component): Difference {
    if (!difference.createExample) return difference;
    const isSame = ({ rule, path, key }: Difference): boolean =>
      rule === difference.rule && path === difference.path && key === difference.key;
    const { nearestPairs } = this;
    return {
      ...difference,
      createExample: (direction) =>
        nearestPairs.get(component)?.compareWhole().find(isSame)?.createExample?.(direction),
    };
  }
}
