import { getOrCreate, groupBy, unique } from '../../model/collections.js';
import type { Finding } from '../../model/report.js';
import { formatCount, formatTruncatedList, truncateText } from '../../text/phrases.js';
import { escapeMermaidText } from '../mermaid.js';
import { getShortName, listAffected } from '../messages.js';
import { renderCodeBlock } from './escape.js';

const MAX_ORIGINS = 3;
const MAX_LINKS = 6;
const MAX_NAME_CHARACTERS = 40;
const COMPACT = '%%{init: {"flowchart": {"nodeSpacing": 14, "rankSpacing": 40, "padding": 8, "wrappingWidth": 320}}}%%';

function formatLabel(prefix: string, names: readonly string[]): string {
  return `"${escapeMermaidText(prefix + formatTruncatedList(names.map((name) => truncateText(name, MAX_NAME_CHARACTERS))))}"`;
}

function listAffectedNames(findings: readonly Finding[], noun: string): string[] {
  return unique(findings.flatMap(listAffected).flatMap((kind) => (kind.noun === noun ? kind.names : [])));
}

/** Renders a subject with findings, with edges to its topics and to the schemas that contain its types. */
function renderOriginLines([subject, findings]: [string, Finding[]], index: number): string[] {
  const [schemas, topics] = [listAffectedNames(findings, 'schema'), listAffectedNames(findings, 'topic')];
  return [
    `o${index}[${formatLabel('', [getShortName(subject)])}]:::origin`,
    ...(schemas.length > 0
      ? [
          `o${index} --> s${index}[${formatLabel(schemas.length > 1 ? 'schemas ' : 'schema ', schemas.map(getShortName))}]`,
        ]
      : []),
    ...(topics.length > 0
      ? [`o${index} --> t${index}([${formatLabel(topics.length > 1 ? 'topics ' : 'topic ', topics)}])`]
      : []),
  ];
}

/** Renders an edge from each product to those that use its types. */
function renderLinkLines(findings: readonly Finding[]): string[] {
  const ids = new Map<string, string>();
  const renderNode = (product: string): string =>
    `${getOrCreate(ids, product, () => `p${ids.size}`)}{{${formatLabel('product ', [product])}}}`;
  const links = findings.flatMap(({ reach }) => reach?.links ?? []);
  return [...groupBy(links, ({ from, to }) => JSON.stringify([from, to])).values()].flatMap((group) => {
    const types = formatLabel('supplies ', unique(group.flatMap((link) => link.types.map(getShortName))));
    return group.slice(0, 1).map(({ from, to }) => `${renderNode(to)} -->|${types}| ${renderNode(from)}`);
  });
}

/** Renders a Mermaid graph of what the findings affect. Empty if they affect no other schema or product. */
export function renderImpactGraph(findings: readonly Finding[]): string {
  const origins = [...groupBy(findings, ({ subject }) => subject)].filter(
    ([, group]) => listAffectedNames(group, 'schema').length > 0,
  );
  const links = renderLinkLines(findings);
  const lines = [...origins.slice(0, MAX_ORIGINS).flatMap(renderOriginLines), ...links.slice(0, MAX_LINKS)];
  if (lines.length === 0) return '';
  const body = [...lines, 'classDef origin stroke:#cf222e,stroke-width:3px'].map((line) => `  ${line}`);
  const graph = renderCodeBlock('mermaid', [COMPACT, 'flowchart LR', ...body].join('\n'));
  const omittedCount = Math.max(0, origins.length - MAX_ORIGINS) + Math.max(0, links.length - MAX_LINKS);
  return omittedCount > 0
    ? `${graph}\n\n<sub>Not drawn: ${formatCount(omittedCount, 'more connection')}.</sub>`
    : graph;
}
