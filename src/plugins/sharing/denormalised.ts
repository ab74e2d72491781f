import { getShortName } from '../../catalog/subjects.js';
import type { Analysis, ChangeCheck } from '../../engine/checks.js';
import { getOrCreate, groupBy, lazy, unique } from '../../model/collections.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Rule } from '../../model/rule.js';
import type { FieldNode, TypeNode } from '../../model/type-graph.js';
import { explainKind, formatOverrideHint, listReferencedTypes } from '../../project/kinds.js';
import { getIdentifierStem, normaliseName, quoteNames, splitNameWords } from '../../project/names.js';
import type { Project } from '../../project/project.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { getEnclosingSubjectName } from '../../project/subjects.js';
import { formatTruncatedList } from '../../text/phrases.js';
import { suggestKeyFieldName, suggestKeyType } from './key-advice.js';

export const denormalisedData: Rule = {
  id: 'denormalised-data',
  category: 'sharing',
  severity: 'warning',
  summary: "A record repeats two or more fields of another product's entity.",
  why: 'The copies go stale when the entity changes, and outlive its deletion.',
  remedy:
    "Store only the entity's key, and let consumers join. If the values are a snapshot on purpose, such as the address on an invoice, waive the finding.",
  example:
    '  { "name": "userId", "type": "acme.users.UserId" },\n+ { "name": "userName", "type": "string" },\n+ { "name": "userEmail", "type": "string" }',
};

/** Records that repeat fields of another product's entity, which they name in a key or a prefix. */
export const denormalisationCheck: ChangeCheck = {
  scope: 'change',
  rules: [denormalisedData],
  run: findDenormalisedRecords,
};

/** Fields that unrelated records have in common, and that mean something else in each. */
const GENERIC_FIELD_NAME =
  /^(type|kind|status|state|version|revision|description|title|notes?|comments?|reason|tags|labels|metadata|source|timestamp|time|date|amount|currency|price|total|quantity|active|enabled|deleted|(created|updated|modified|deleted|lastmodified).*)$/;

/** Words that name a structural element of any message, not a business entity. */
const STRUCTURAL =
  /^(value|key|envelope|source|event|data|record|message|payload|header|metadata|request|response|result|error)$/;

/** A name that more types than this share is too ambiguous to match. */
const MAX_SAME_NAME_TYPES = 8;

/** Evidence that a record refers to an entity. */
interface EntityHint {
  /** The entity's normalised name. */
  readonly entity: string;
  /** The prefix of the fields about the entity: "buyer" for `buyerId: UserId`. */
  readonly prefix: string;
  /** The field that contains the entity's key. */
  readonly reference?: FieldNode;
}

function findDenormalisedRecords(diff: SchemaDiff, { revisions: { all }, listTypes }: Analysis): RawFinding[] {
  const { head } = diff;
  const { graph, products, kinds } = head;
  const getNamesByShortName = lazy(() =>
    groupBy(graph.listTypeNames(), (name) => getShortName(name).replace(/[-_]/g, '').toLowerCase()),
  );
  const definitions = new Map<string, TypeNode[]>();
  const findEntitiesByName = (entity: string, record: TypeNode): TypeNode[] => {
    const nodes = getOrCreate(definitions, entity, () => {
      const names = getNamesByShortName().get(entity) ?? [];
      return names.length > MAX_SAME_NAME_TYPES ? [] : names.flatMap((name) => graph.findDefinitions(name));
    });
    // If the product defines a type with that name, the hint refers to that type.
    if (nodes.some((node) => !products.areInSeparateProducts(record, node))) return [];
    return nodes.filter(
      (node) => node.format === record.format && !products.isCopy(node) && kinds.classify(node).kind === 'entity',
    );
  };
  return listTypes().flatMap((node) => {
    if (node.fields.length < 2 || (!all && diff.findOldType(node)?.shape === node.shape)) return [];
    if (!products.getProduct(node) || products.isCopy(node)) return [];
    return collectEntityHints(head, node).flatMap((hint) =>
      findEntitiesByName(hint.entity, node).flatMap((entity) => {
        const repeated = findRepeatedFields(node, entity, hint);
        const reportedField = repeated.find((field) => isNew(diff, node, field)) ?? (all ? repeated[0] : undefined);
        return reportedField ? describeDenormalisation(head, node, entity, { ...hint, repeated, reportedField }) : [];
      }),
    );
  });
}

function isNew(diff: SchemaDiff, node: TypeNode, field: FieldNode): boolean {
  if (diff.findOldType(node)) return !diff.findOldField(node, field);
  return !diff.base.graph
    .findDefinitions(node.name)
    .some(({ fields }) => fields.some(({ name }) => name === field.name));
}

/** The entities that a field refers to: the one that its key is named after, and those that topics pair with it. */
function findEntityReferences({ graph, topics }: Project, field: FieldNode): EntityHint[] {
  if (field.collection) return [];
  const [key] = listReferencedTypes(graph, [field]);
  const keyed = (key ? topics.listRoles(key) : []).filter(({ role }) => role === 'key');
  const values = keyed.flatMap(({ topic }) => {
    const types = topics.listTypes(topic, 'value');
    return types.length === 1 ? types : [];
  });
  const entities = unique([
    getIdentifierStem(key?.shortName ?? field.name),
    ...values.map(({ shortName }) => normaliseName(shortName)),
  ]);
  const prefix = getIdentifierStem(field.name) || normaliseName(field.name);
  return entities.flatMap((entity) => (entity ? [{ entity, prefix, reference: field }] : []));
}

function collectEntityHints(project: Project, node: TypeNode): EntityHint[] {
  const references = node.fields.flatMap((field) => findEntityReferences(project, field));
  const prefixes = node.fields.flatMap(({ name }) => {
    const words = splitNameWords(name);
    return words.slice(1).map((_, index) => words.slice(0, index + 1).join(''));
  });
  const repeated = [...groupBy(prefixes, (prefix) => prefix)].filter(([, uses]) => uses.length > 1);
  return [...references, ...repeated.map(([prefix]) => ({ entity: prefix, prefix }))].filter(
    ({ entity }) => !STRUCTURAL.test(entity),
  );
}

/** Returns an empty array unless there are too many matches to be a coincidence. Nullability is ignored. */
function findRepeatedFields(node: TypeNode, entity: TypeNode, hint: EntityHint): FieldNode[] {
  const stripPrefix = (name: string): string | undefined => {
    const prefix = [hint.prefix, hint.entity].find((start) => name.startsWith(start) && name !== start);
    return prefix && name.slice(prefix.length);
  };
  const isData = ({ name, isKeyword }: FieldNode): boolean => !isKeyword && getIdentifierStem(name) === undefined;
  const originals = new Map(
    entity.fields
      .filter(isData)
      .map((field) => [stripPrefix(normaliseName(field.name)) ?? normaliseName(field.name), field.valueSignature]),
  );
  const isRepeated = (field: FieldNode, name: string | undefined): boolean =>
    name !== undefined && originals.get(name) === field.valueSignature;
  const data = node.fields.filter(isData);
  const prefixed = data.filter((field) => isRepeated(field, stripPrefix(normaliseName(field.name))));
  const unprefixedFields = hint.reference
    ? data.filter(
        (field) => !GENERIC_FIELD_NAME.test(normaliseName(field.name)) && isRepeated(field, normaliseName(field.name)),
      )
    : [];
  const repeated = unique([...prefixed, ...unprefixedFields]);
  const distinctive = [...originals.keys()].filter((name) => !GENERIC_FIELD_NAME.test(name)).length;
  const isEnough = repeated.length > 2 || (repeated.length === 2 && (prefixed.length > 0 || distinctive <= 4));
  return isEnough ? node.fields.filter((field) => repeated.includes(field)) : [];
}

function describeDenormalisation(
  project: Project,
  node: TypeNode,
  entity: TypeNode,
  { prefix, reference, repeated, reportedField }: EntityHint & { repeated: FieldNode[]; reportedField: FieldNode },
): RawFinding {
  const classification = project.kinds.classify(entity);
  const keyField =
    reference?.name ??
    `${suggestKeyFieldName(node, { name: prefix, collection: false })}: ${suggestKeyType(project, entity) ?? 'its key'}`;
  return {
    rule: denormalisedData,
    subject: getEnclosingSubjectName(project, node),
    path: node.name,
    key: entity.name,
    location: reportedField.location,
    message: `Fields ${formatTruncatedList(quoteNames(repeated.map(({ name }) => name)))} repeat data of "${entity.name}", an entity of product "${project.products.getProduct(entity)?.name}", so they go stale when it changes. ${explainKind(classification)}`,
    remedy: `Store only \`${keyField}\` and let consumers join, or waive this if the values are a snapshot on purpose. ${formatOverrideHint(classification)}`,
  };
}
