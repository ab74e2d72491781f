import type { Attribute, Declaration, ElementDetails } from '../../model/element-details.js';
import type { RawChange } from '../../model/schema-change.js';
import type { TypeNode } from '../../model/type-graph.js';
import { type AttributeEdit, findAttributeEdits, formatValue, getScopedName, getStableName } from './attributes.js';
import { fromType, inlineReference, listMembers } from './declarations.js';
import { type Matching, matchByKeys } from './match.js';

/** A change without its subject. */
export type ElementChange = Omit<RawChange, 'subject'>;

export interface ComparisonContext {
  /** Replaces the old names of types in `text` with their new names. */
  renameTypes(text: string): string;
  /** Whether a finding reports that the member at `newPath` was called `oldName`. */
  isReportedRename(oldName: string, newPath: string): boolean;
  /** Collects the types that were compared with an inline subschema, from which they were extracted or the reverse. */
  readonly inlinedTypes: Set<TypeNode>;
  /** Collects the referenced types that were compared in place. References can be cyclic. */
  readonly visitedTypes: Set<TypeNode>;
}

function getSignature({ signature, getDetails }: Declaration): string | undefined {
  return getDetails().summariseType?.() ?? signature;
}

function getKind(before: unknown, after: unknown): RawChange['kind'] {
  return before === undefined ? 'added' : after === undefined ? 'removed' : 'modified';
}

/** Describes an added or removed declaration as one change, regardless of its members. */
export function describeDeclaration(kind: 'added' | 'removed', declaration: Declaration): ElementChange {
  const { element, name, path, location } = declaration;
  const text = getSignature(declaration) ?? name;
  return { kind, element, name, path, location, [kind === 'added' ? 'after' : 'before']: text };
}

/** Lists the edits of a declaration and of its members, except a change of its own name. */
export function compareDeclarations(
  oldDeclaration: Declaration,
  newDeclaration: Declaration,
  context: ComparisonContext,
): ElementChange[] {
  const { element, path, location } = newDeclaration;
  const changes: ElementChange[] = [];
  const addChange = (change: Partial<ElementChange>): void => {
    changes.push({ kind: 'modified', element, path, oldPath: oldDeclaration.path, location, ...change });
  };
  const [oldDetails, newDetails] = alignReferences(oldDeclaration.getDetails(), newDeclaration.getDetails(), context);
  let attributeEdits = findAttributeEdits(oldDetails.attributes, newDetails.attributes, context.renameTypes);

  if (!newDetails.summariseType || attributeEdits.some(({ attribute }) => attribute.isInSignature)) {
    const [before, after] = [getSignature(oldDeclaration), getSignature(newDeclaration)];
    // A symbol's signature includes its name, and a renamed symbol has the same number.
    const isRenamedSymbol = element === 'symbol' && oldDeclaration.name !== newDeclaration.name;
    if (before !== after && context.renameTypes(before ?? '') !== after && !isRenamedSymbol) {
      addChange({ before, after });
      attributeEdits = attributeEdits.filter(({ attribute }) => !attribute.isInSignature);
    }
  }
  if (oldDetails.doc !== newDetails.doc && normaliseSpace(oldDetails.doc) !== normaliseSpace(newDetails.doc))
    addChange({ coverage: 'documentation', after: newDetails.doc });
  const [before, after] = [oldDetails, newDetails].map(
    (details) => details.default && formatValue(details.default.value),
  );
  if (before !== after) {
    const kind = getKind(before, after);
    addChange({
      kind,
      element: 'default',
      name: 'default',
      location: newDetails.default?.location ?? location,
      before,
      after,
    });
  }
  for (const edit of attributeEdits) addChange(describeAttributeEdit(edit));

  const oldMembers = listMembers(oldDeclaration, oldDetails);
  const newMembers = listMembers(newDeclaration, newDetails);
  const { pairs, removed, added } = matchMembers(oldMembers, newMembers, context);
  const reordering = newDetails.isOrdered && findReordering(oldMembers, newMembers, new Map(pairs));
  if (reordering) addChange({ element: 'order', name: 'order', ...reordering });
  return [
    ...changes,
    ...pairs.flatMap(([oldMember, newMember]) => [
      ...describeRename(oldMember, newMember),
      ...compareDeclarations(oldMember, newMember, context),
    ]),
    ...removed.map((member) => ({
      ...describeDeclaration('removed', member),
      path: member.path.startsWith(oldDeclaration.path)
        ? path + member.path.slice(oldDeclaration.path.length)
        : member.path,
      oldPath: member.path,
      location,
    })),
    ...added.map((member) => describeDeclaration('added', member)),
    ...compareAnonymousTargets(oldDetails, newDetails, context),
  ];
}

/** Returns the retained members from the first to the last that moved, in their old and their new order. */
function findReordering(
  oldMembers: readonly Declaration[],
  newMembers: readonly Declaration[],
  successors: ReadonlyMap<Declaration, Declaration>,
): Pick<ElementChange, 'before' | 'after'> | undefined {
  const retained = new Set(successors.values());
  const oldOrder = oldMembers.flatMap((member) => successors.get(member) ?? []);
  const newOrder = newMembers.filter((member) => retained.has(member));
  const isMoved = (member: Declaration, index: number): boolean => member !== newOrder[index];
  const [start, end] = [oldOrder.findIndex(isMoved), oldOrder.findLastIndex(isMoved) + 1];
  const formatNames = (members: readonly Declaration[]): string =>
    members
      .slice(start, end)
      .map(({ name }) => name)
      .join(', ');
  return start < 0 ? undefined : { before: formatNames(oldOrder), after: formatNames(newOrder) };
}

export function describeRename(
  { name: before, path: oldPath }: Declaration,
  { element, name: after, path, location }: Declaration,
): ElementChange[] {
  return before === after ? [] : [{ kind: 'renamed', element, name: before, path, oldPath, location, before, after }];
}

function normaliseSpace(text = ''): string {
  return text.replace(/\s+/g, ' ').trim();
}

function describeAttributeEdit({ attribute, oldAttribute, newAttribute }: AttributeEdit): Partial<ElementChange> {
  const formatAttribute = (version: Attribute | undefined): string | undefined =>
    version && `${getScopedName(version)}: ${formatValue(version.value)}`;
  return {
    kind: getKind(oldAttribute, newAttribute),
    element: 'attribute',
    name: getScopedName(attribute),
    before: formatAttribute(oldAttribute),
    after: formatAttribute(newAttribute),
    isCustom: attribute.kind === 'custom',
    isReference: attribute.resolveReference !== undefined,
    ...(newAttribute && { location: newAttribute.location }),
    ...(attribute.kind === 'documentation' && { coverage: 'documentation' }),
  };
}

function normaliseName(name: string): string {
  return name.toLowerCase().replace(/(?<=[a-z])[_-](?=[a-z])/g, '');
}

/** A rename needs evidence: an alias, a finding, or the same type with the same number or a name in another case. */
function matchMembers(
  oldMembers: readonly Declaration[],
  newMembers: readonly Declaration[],
  context: ComparisonContext,
): Matching<Declaration> {
  const getPrefix = ({ element, signature, keys }: Declaration): string =>
    element === 'symbol' && signature === undefined ? `${keys}` : element;
  const matching = matchByKeys(oldMembers, newMembers, [
    (member) => `${getPrefix(member)} ${getScopedName(member)}`,
    (member) => `${getPrefix(member)} ${getStableName(member)}`,
  ]);
  const spellings = new Map(
    [...matching.removed, ...matching.added].map((member) => [member, normaliseName(member.name)]),
  );
  const isRename = (oldMember: Declaration, newMember: Declaration): boolean => {
    const { element, scope, keys = [], signature, path } = newMember;
    if (oldMember.element !== element || oldMember.scope !== scope) return false;
    const keyIndex = keys.indexOf(oldMember.keys?.[0] ?? '');
    if (keyIndex > 0 || (keyIndex === 0 && element === 'symbol')) return true;
    if (keyIndex === 0 || spellings.get(oldMember) === spellings.get(newMember))
      return context.renameTypes(oldMember.signature ?? '') === (signature ?? '');
    return context.isReportedRename(oldMember.name, path);
  };
  const pairs = [...matching.pairs];
  const removed = [...matching.removed];
  const added: Declaration[] = [];
  for (const newMember of matching.added) {
    const index = removed.findIndex((oldMember) => isRename(oldMember, newMember));
    const [oldMember] = index < 0 ? [] : removed.splice(index, 1);
    if (oldMember) pairs.push([oldMember, newMember]);
    else added.push(newMember);
  }
  return { pairs, removed, added };
}

/** Inlines each reference at whose position the other version has an inline subschema of the same type. */
function alignReferences(
  oldDetails: ElementDetails,
  newDetails: ElementDetails,
  { inlinedTypes }: ComparisonContext,
): [ElementDetails, ElementDetails] {
  const getTypeValue = ({ attributes }: ElementDetails, scope: string | undefined): string =>
    formatValue(attributes.find((attribute) => attribute.scope === scope && attribute.name === 'type')?.value ?? null);
  const inlineReferences = (details: ElementDetails, other: ElementDetails): ElementDetails =>
    details.attributes.reduce((current, reference) => {
      if (!reference.resolveReference) return current;
      const isAtScope = ({ scope }: { readonly scope?: string | undefined }): boolean => scope === reference.scope;
      const siblings = other.attributes.filter(isAtScope);
      const target = reference.resolveReference();
      const isInline =
        !siblings.some(({ resolveReference }) => resolveReference) &&
        (siblings.some(({ name }) => name === 'type') || [...other.symbols, ...other.nestedFields].some(isAtScope));
      if (!isInline || getTypeValue(other, reference.scope) !== getTypeValue(target.getDetails(), undefined))
        return current;
      inlinedTypes.add(target);
      return inlineReference(current, reference, target);
    }, details);
  return [inlineReferences(oldDetails, newDetails), inlineReferences(newDetails, oldDetails)];
}

/** A subschema outside the named types, such as one under `components`, is reachable only through a reference. */
function compareAnonymousTargets(
  oldDetails: ElementDetails,
  newDetails: ElementDetails,
  context: ComparisonContext,
): ElementChange[] {
  return newDetails.attributes.flatMap(({ getTarget, value }) => {
    const newTarget = getTarget?.();
    if (!newTarget || context.visitedTypes.has(newTarget)) return [];
    const oldTarget = oldDetails.attributes.find((other) => other.getTarget && other.value === value)?.getTarget?.();
    if (!oldTarget) return [];
    context.visitedTypes.add(newTarget);
    return compareDeclarations(fromType(oldTarget), fromType(newTarget), context);
  });
}
