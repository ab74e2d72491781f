import { groupBy, unique } from '../model/collections.js';
import { type Finding, type Fix, groupFindingsByEdit, type Reach } from '../model/report.js';
import { formatCount, formatTruncatedList } from '../text/phrases.js';
import { extractCause, getShortName } from './messages.js';

/** The findings of one edit, merged at the location of the first. */
export interface MergedFinding extends Finding {
  readonly findings: readonly [Finding, ...Finding[]];
  /** The other effects of the edit, which its message leaves out, one a line. */
  readonly also: readonly string[];
}

const MAX_NAMES = 30;
const MAX_ALSO = 10;

/** The message for a rule that matches several members of one element. */
const JOINT_CAUSES: Record<string, (element: string, count: number) => string> = {
  'enum-symbol-added': (element, count) => `${element} gains ${count} symbols that earlier versions refuse`,
  'enum-symbol-removed': (element, count) => `${element} loses ${count} symbols`,
  'field-added-without-default': (element, count) => `${element} gains ${count} fields that every record must have`,
  'field-removed-without-default': (element, count) => `${element} loses ${count} fields that earlier versions require`,
  'property-added': (element, count) => `${element} gains ${count} properties that earlier versions did not allow for`,
  'property-removed': (element, count) => `${element} loses ${count} properties`,
  'property-made-required': (element, count) => `${element} now requires ${count} more properties`,
  'property-made-optional': (element, count) => `${element} no longer requires ${count} properties`,
  'required-field-removed': (element, count) => `${element} no longer requires ${count} fields`,
  'removed-without-reserved': (element, count) =>
    `${element} loses ${count} members, each with a number that is not reserved`,
};

/** What a merged finding says about one of its rules. */
interface Statement {
  readonly message: string;
  readonly also: string[];
}

type Findings = MergedFinding['findings'];

function listMembers(findings: readonly Finding[]): string {
  return formatTruncatedList(unique(findings.map(({ group }) => `"${group?.member}"`)), MAX_NAMES);
}

/** Returns the cause without the member's name, which is equal for members with the same change. */
function getCausePattern(finding: Finding): string {
  const member = finding.group?.member;
  return member === undefined ? extractCause(finding) : extractCause(finding).replaceAll(`"${member}"`, '""');
}

/** Lists the locations of findings with the same cause as `first`. */
function describeRepeats(first: Finding, repeats: readonly Finding[]): string[] {
  const locations = repeats.flatMap(({ file, line }) =>
    file === first.file && line === first.line ? [] : `${file}:${line}`,
  );
  return locations.length > 0 ? [`The same at ${formatTruncatedList(unique(locations), MAX_ALSO)}.`] : [];
}

/** What the findings after the first add to its message. */
function describeOtherFindings([first, ...otherFindings]: Findings): string[] {
  const similar = otherFindings.filter((finding) => getCausePattern(finding) === getCausePattern(first));
  const repeats = similar.filter((finding) => extractCause(finding) === extractCause(first));
  const otherMembers = similar.filter((finding) => extractCause(finding) !== extractCause(first));
  const different = otherFindings.filter((finding) => getCausePattern(finding) !== getCausePattern(first));
  return [
    ...(otherMembers.length > 0 ? [`The same goes for ${listMembers(otherMembers)}.`] : []),
    ...describeRepeats(first, repeats),
    ...[...groupBy(different, extractCause)].map(([cause, findings]) => {
      const locations = findings.map(({ file, line }) => (file === first.file ? `line ${line}` : `${file}:${line}`));
      const where = formatTruncatedList(unique(locations));
      return `${cause.replace(/\.$/, '')}${where === `line ${first.line}` ? '' : ` (${where})`}.`;
    }),
  ];
}

/** A member is not always known by its name: a Protobuf enum value may be known by its number. */
function namesMember({ group, message }: Finding): boolean {
  return [`"${group?.member}"`, `\`${group?.member}\``].some((name) => message.includes(name));
}

/** The sentences before the one that names the member, such as that a topic now carries another type. */
function getPreamble(finding: Finding): string {
  return splitSentences(extractCause(finding))
    .slice(0, -1)
    .map((sentence) => `${sentence} `)
    .join('');
}

function splitSentences(text: string): string[] {
  const starts = [...text.matchAll(/`[^`]*`|"[^"]*"|(\. )/g)].flatMap(({ 1: stop, index }) => (stop ? index + 2 : []));
  return [0, ...starts].map((start, position) => text.slice(start, starts[position]).trimEnd());
}

/** Advice that several of the messages end with is given once, after the last of them. */
function joinMessages(messages: readonly string[]): string {
  const split = unique(messages).map(splitSentences);
  const isRepeatedLater = (sentence: string, position: number): boolean =>
    split.slice(position + 1).some((later) => later.at(-1) === sentence);
  return split
    .flatMap((sentences, messageIndex) => sentences.filter((sentence) => !isRepeatedLater(sentence, messageIndex)))
    .join(' ');
}

function buildStatement(findings: Findings): Statement {
  const [first] = findings;
  const members = unique(findings.map(({ group }) => group?.member));
  const jointCause = JOINT_CAUSES[first.rule];
  if (!jointCause || !first.group || members.length < 2 || !findings.every(namesMember))
    return { message: first.message, also: describeOtherFindings(findings) };
  const cause = `${jointCause(`"${getShortName(first.group.path)}"`, members.length)} (${listMembers(findings)})`;
  const inOtherFiles = findings.filter(({ file, group }) => file !== first.file && group?.member === members[0]);
  return {
    message: getPreamble(first) + cause + first.message.slice(extractCause(first).length),
    also: describeRepeats(first, inOtherFiles),
  };
}

function truncateLines(lines: readonly string[]): readonly string[] {
  const omittedCount = lines.length - MAX_ALSO;
  return omittedCount > 1
    ? [...lines.slice(0, MAX_ALSO), `And ${omittedCount} more, listed in the JSON report.`]
    : lines;
}

/** The first remedy of each rule. The others differ from it only in the names that they give. */
function mergeRemedies(byRule: readonly (readonly Finding[])[]): string {
  const remedies = byRule.map((findings) => unique(findings.map(({ remedy }) => remedy)));
  const more = remedies.some(({ length }) => length > 1) ? ['Treat the others in the same way.'] : [];
  return unique([...remedies.flatMap((ruleItems) => ruleItems.slice(0, 1)), ...more]).join(' ');
}

/** The edit has a fix only if each of its findings has one. */
function mergeFixes(findings: readonly Finding[]): Fix | undefined {
  const fixes = findings.flatMap(({ fix }) => fix ?? []);
  const [first] = fixes;
  if (!first || fixes.length < findings.length) return undefined;
  const others = unique(fixes.map(({ hunks }) => JSON.stringify(hunks))).length - 1;
  if (others === 0) return first;
  return {
    ...first,
    description: `${first.description} (the edit needs ${formatCount(others, 'more fix', 'more fixes')})`,
  };
}

function mergeReach(findings: readonly Finding[]): Reach | undefined {
  const reaches = findings.flatMap(({ reach }) => reach ?? []);
  if (reaches.length === 0) return undefined;
  const mergeNames = (kind: 'subjects' | 'topics' | 'products' | 'owners'): string[] =>
    unique(reaches.flatMap((reach) => reach[kind]));
  return {
    subjects: mergeNames('subjects'),
    topics: mergeNames('topics'),
    products: mergeNames('products'),
    owners: mergeNames('owners'),
    ownersByConsumer: Object.fromEntries(reaches.flatMap((reach) => Object.entries(reach.ownersByConsumer ?? {}))),
    links: reaches.flatMap(({ links }) => links),
  };
}

function mergeConsumers(findings: readonly Finding[]): Finding['consumers'] {
  const all = findings.flatMap(({ consumers }) => consumers ?? []);
  const byLine = new Map(all.map((consumer) => [JSON.stringify(consumer), consumer]));
  return all.length > 0 ? [...byLine.values()] : undefined;
}

function mergeFindings(findings: Findings): MergedFinding {
  const [first] = findings;
  if (findings.length === 1) return { ...first, findings, also: [] };
  const byRule = groupBy(findings, ({ rule }) => rule);
  const statements = [...byRule.values()].map((ruleItems) => buildStatement(ruleItems as [Finding, ...Finding[]]));
  return {
    ...first,
    rule: [...byRule.keys()].join(', '),
    message: joinMessages(statements.map(({ message }) => message)),
    remedy: mergeRemedies([...byRule.values()]),
    affects: unique(findings.flatMap(({ affects }) => affects)),
    consumers: mergeConsumers(findings),
    reach: mergeReach(findings),
    example: findings.find(({ example }) => example)?.example,
    fix: mergeFixes(findings),
    refusedByRegistry: findings.some(({ refusedByRegistry }) => refusedByRegistry),
    waiver: first.group?.waiver,
    findings,
    also: truncateLines(statements.flatMap(({ also }) => also)),
  };
}

/** One merged finding for each edit, in the order of the findings. */
export function mergeByEdit(findings: readonly Finding[]): MergedFinding[] {
  return groupFindingsByEdit(findings).map(mergeFindings);
}
