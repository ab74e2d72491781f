import type { Catalog } from '../../catalog/catalog.js';
import type { FileIndex } from '../../catalog/file-index.js';
import { getSchemaPath } from '../../catalog/subjects.js';
import type { Checkout } from '../../engine/change/change.js';
import { getMessageIdentity } from '../../formats/subject.js';
import { compareText, groupBy, unique } from '../../model/collections.js';
import type { TypeId } from '../../model/type-graph.js';
import type { Project } from '../../project/index.js';
import type { GraphConsumer, GraphRead } from '../../project/product-graph.js';
import { matchFields } from './fields.js';
import { loadConsumerFiles, requireReaders } from './files.js';
import { Consumer } from './readers.js';
import { SubjectFinder } from './subjects.js';

/** What each declared consumer reads in the work tree. */
export async function buildGraphConsumers(
  checkout: Checkout,
  catalog: Catalog<FileIndex>,
  project: Project,
): Promise<GraphConsumer[]> {
  const { parsers } = catalog.files;
  await requireReaders(checkout, parsers);
  const inScope = new Set(project.graph.listFiles());
  const subjects = new SubjectFinder(catalog, (path) => inScope.has(path));
  const createGraphRead = (name: string, [found]: readonly TypeId[], fields: string[]): GraphRead => {
    const id = found && (getMessageIdentity(subjects.getSchema(found))?.type ?? found);
    const node = id && project.graph.get(id);
    const product = node && project.products.getProduct(node)?.name;
    return { type: id?.name ?? name, ...(product !== undefined && { product }), fields };
  };
  const consumers: GraphConsumer[] = [];
  for (const [name, files] of await loadConsumerFiles(checkout, parsers)) {
    const consumer = await Consumer.create(name, files, { base: catalog, head: catalog }, project);
    const configuredReads = Object.entries(checkout.config.config.consumers[name]?.reads ?? {});
    const reads = configuredReads.map(([type, fields]) => createGraphRead(type, subjects.findByName(type), fields));
    const readers = consumer.listReaders('head');
    for (const { schema } of readers) {
      const records = parsers.format(schema.format).readerSupport?.listRootRecords(schema) ?? [];
      const leaves = matchFields(records, records).filter(({ read }) => read.listRecords().length === 0);
      const fields = leaves.map(({ fieldPath }) => fieldPath.join('.'));
      reads.push(createGraphRead(schema.name, subjects.findForReader(schema), fields));
    }
    const owners = [consumer.getOwners(), ...readers.map(({ schema }) => consumer.getOwners(getSchemaPath(schema)))];
    consumers.push({ name, owners: unique(owners.flat()).sort(), reads: mergeReadsByType(reads) });
  }
  return consumers.sort((a, b) => compareText(a.name, b.name));
}

function mergeReadsByType(reads: readonly GraphRead[]): GraphRead[] {
  return [...groupBy(reads, ({ type }) => type)]
    .map(([type, typeReads]) => ({ ...typeReads[0], type, fields: unique(typeReads.flatMap(({ fields }) => fields)) }))
    .sort((a, b) => compareText(a.type, b.type));
}
