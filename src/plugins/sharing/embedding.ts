import type { RevisionCheck } from '../../engine/checks.js';
import { groupBy, unique } from '../../model/collections.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Rule } from '../../model/rule.js';
import { describeField, type FieldNode, type TypeNode } from '../../model/type-graph.js';
import { explainKind, formatOverrideHint } from '../../project/kinds.js';
import { quoteNames } from '../../project/names.js';
import type { Project } from '../../project/project.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { getEnclosingSubjectName } from '../../project/subjects.js';
import {
  type FieldReference,
  findCrossProductUses,
  getReferenceChain,
  getReferencePath,
  type Use,
} from '../../project/uses.js';
import { formatTruncatedList } from '../../text/phrases.js';
import { suggestKeyFieldName, suggestKeyType } from './key-advice.js';
import { resolveInferredSeverity } from './severity.js';

export const sharedEntity: Rule = {
  id: 'shared-entity',
  category: 'sharing',
  severity: 'error',
  summary: "A type embeds another product's entity, by name or as an inline copy.",
  why: 'Every record gets larger, the copied data goes stale, and a new field of the entity reaches nobody until the embedding team releases too.',
  remedy:
    "Store the entity's key, and let consumers join with the owner's topic. If the type is not an entity, list it under `sharing.valueTypes` or `sharing.keys`.",
  example: '- { "name": "userId", "type": "acme.users.UserId" }\n+ { "name": "user", "type": "acme.users.User" }',
};

export const sharedEnum: Rule = {
  id: 'shared-enum',
  category: 'sharing',
  severity: 'warning',
  summary: "A type uses another product's enum.",
  why: 'A new symbol breaks old readers unless they have an enum default, so the owner cannot add one without every user.',
  remedy: 'Store the value as a string, or define an enum of your own and map to it.',
  example: '+ { "name": "tier", "type": "acme.users.Tier" }',
};

export const sharedValueType: Rule = {
  id: 'shared-value-type',
  category: 'sharing',
  severity: 'notice',
  summary: "A type uses another product's value type.",
  why: 'That is allowed, and it freezes the value type: changing it needs every user to release together.',
  remedy: 'Nothing, if the type is small and stable. Otherwise define one of your own.',
  example: '+ { "name": "total", "type": "acme.common.Money" }',
};

export const RULE_FOR_KIND = { entity: sharedEntity, enum: sharedEnum, 'value-type': sharedValueType, key: undefined };

/** Uses of other products' entities, enums and value types, each at the field that the change added. */
export const embeddingCheck: RevisionCheck<Use> = {
  scope: 'revision',
  rules: [sharedEntity, sharedEnum, sharedValueType],
  listElements: ({ diff, listTypes }) => listTypes().flatMap((node) => findCrossProductUses(diff.head, node)),
  findOldVersions(use, diff) {
    if (findAddedReference(use, diff)) return [];
    const [first, last] = [diff.findOldReference(use.first), diff.findOldReference(use.last)];
    // The use keeps its kind at head, so that reclassifying the type does not make it new. The old config counts too,
    // since the new one's paths may follow files that moved.
    return first && last
      ? [diff.baseline, diff.base].map((project) => ({ project, element: { ...use, first, last } }))
      : [];
  },
  run({ products }, { first, last, classification }) {
    const rule = RULE_FOR_KIND[classification.kind];
    return rule && products.areInSeparateProducts(first.parent, last.target) ? [{ rule }] : [];
  },
  describe: (reported, { diff }) =>
    describeUses(
      reported.map(({ element }) => element),
      diff,
    ),
};

/** Finds the first reference in the chain of `use` that the base revision lacks. */
function findAddedReference(use: Use, diff: SchemaDiff): FieldReference | undefined {
  return getReferenceChain(use).find((reference) => !diff.findOldReference(reference));
}

function describeUses(uses: readonly Use[], diff: SchemaDiff): RawFinding[] {
  const { head } = diff;
  const found = uses
    .map((use) => ({ use, reference: findAddedReference(use, diff) ?? use.first }))
    .sort((a, b) => Number(a.reference !== a.use.first) - Number(b.reference !== b.use.first));
  const byEdit = groupBy(found, ({ use, reference }) => `${getReferencePath(reference)} ${use.last.target.name}`);
  return [...byEdit.values()].flatMap(([first, ...duplicates]) => {
    const rule = first && RULE_FOR_KIND[first.use.classification.kind];
    if (!first || !rule) return [];
    const { use, reference } = first;
    const subject = getEnclosingSubjectName(head, reference.parent);
    const dependents = unique(
      [first, ...duplicates].map((other) => getEnclosingSubjectName(head, other.use.first.parent)),
    );
    return {
      ...resolveInferredSeverity(rule, head, use.last.target, use.classification),
      subject,
      path: getReferencePath(reference),
      key: use.last.target.name,
      location: reference.field.location,
      affects: dependents.filter((dependent) => dependent !== subject),
      ...describeEmbedding(head, use, reference),
    };
  });
}

function describeEmbedding(
  project: Project,
  use: Use,
  reference: FieldReference,
): Pick<RawFinding, 'message' | 'remedy'> {
  const { products } = project;
  const { classification } = use;
  const { target } = use.last;
  const referenceChain = getReferenceChain(use);
  const between = referenceChain.slice(referenceChain.indexOf(reference) + 1).map(({ parent }) => parent.name);
  const targetText = `${products.isCopy(target) ? 'a copy of ' : ''}"${target.name}"`;
  const through = between.length > 0 ? `, through ${formatTruncatedList(quoteNames(between))}` : '';
  const into = reference === use.first ? '' : ` in "${use.first.parent.name}"`;
  const formatOpening = (verb: string, noun: string): string =>
    `${describeField(reference.parent, reference.field)} ${verb} ${targetText}${into}, ${noun} of product "${products.getProduct(target)?.name}"${through}`;
  if (classification.kind === 'entity') {
    return {
      message: `${formatOpening('embeds', 'an entity')}, so its data goes stale here, and its new fields reach nobody until "${products.getProduct(use.first.parent)?.name}" releases too. ${explainKind(classification)}`,
      remedy: `${formatKeyRemedy(project, use)} ${formatOverrideHint(classification)}`,
    };
  }
  if (classification.kind === 'enum') {
    const consequence = target.toleratesUnknownSymbols
      ? 'readers of this schema do not understand a new symbol until it is released again'
      : 'a new symbol there breaks the readers of this schema';
    return {
      message: `${formatOpening('uses', 'an enum')}, so ${consequence}.`,
      remedy: `Store the value as a string, or in an enum of your own. If its symbols never change, list "${target.name}" under \`sharing.valueTypes\`.`,
    };
  }
  return {
    message: `${formatOpening('uses', 'a value type')}. That is allowed, and freezes it: a change would need every user to release together. ${explainKind(classification)}`,
    remedy: `Nothing to do if it is stable. ${formatOverrideHint(classification)}`,
  };
}

/** JSON Schema can also reference a type under a keyword such as `allOf`, or nested in an unnamed object. */
function isDirectProperty({ isKeyword, valueSignature }: FieldNode, { format }: TypeNode): boolean {
  return format !== 'json-schema' || !(isKeyword || valueSignature.includes('{'));
}

function formatKeyRemedy(project: Project, { first, last }: Use): string {
  const { parent, field, target } = last;
  const keyType = suggestKeyType(project, target);
  const parentText = first === last ? '' : ` in "${parent.name}"`;
  if (!isDirectProperty(field, target)) {
    const key = keyType ? `\`${keyType}\`` : 'a key that you give it';
    return `Store its key instead: under \`${field.name}\`${parentText}, replace the reference to "${target.name}" with a property that contains ${key}.`;
  }
  const name = suggestKeyFieldName(parent, field);
  if (!keyType)
    return `Give "${target.name}" a key, and replace \`${field.name}\`${parentText} with \`${name}\` of that type.`;
  const type = field.collection ? field.valueSignature.replace(target.name, () => keyType) : keyType;
  return `Store its key instead: replace \`${field.name}\`${parentText} with \`${name}: ${type}\`.`;
}
