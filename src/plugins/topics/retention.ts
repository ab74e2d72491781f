import type { Setting, Topic, TopicDeclaration } from '../../model/topic.js';

/** The edit of one setting, after which the broker deletes records that it had to keep. */
export interface DataLoss {
  readonly settingName: string;
  readonly from: Setting | undefined;
  readonly to: Setting | undefined;
  readonly declaration: TopicDeclaration;
  /** The words that follow "so" in a message. */
  readonly consequence: string;
}

const POLICY = 'cleanup.policy';
/** Kafka's name for each limit, then that of AsyncAPI's Pulsar binding. */
const TIME_LIMITS = ['retention.ms', 'retention.time'];
const SIZE_LIMITS = ['retention.bytes', 'retention.size'];
const RETENTION_SETTINGS = [POLICY, ...TIME_LIMITS, ...SIZE_LIMITS];

/** `unknown` is a value that a template leaves open. */
type Limit = 'unlimited' | 'finite' | 'unset' | 'unknown';

/** What a declaration's settings amount to. Kafka's defaults are the policy `delete`, 7 days, and no size limit. */
class Retention {
  private readonly declarations: readonly TopicDeclaration[];

  constructor(declaration: TopicDeclaration, topic: Topic) {
    this.declarations = [declaration, ...listFallbacks(declaration, topic)];
  }

  getSetting(name: string): Setting | undefined {
    return this.findSource(name)?.settings.get(name);
  }

  isTemplated(name: string): boolean {
    return this.findSource(name)?.templatedSettings?.has(name) ?? false;
  }

  hasPolicy(policy: 'compact' | 'delete'): boolean {
    return (this.getSetting(POLICY)?.text ?? 'delete').split(',').includes(policy);
  }

  getLimit(names: readonly string[]): Limit {
    const name = names.find((candidate) => this.findSource(candidate));
    if (name === undefined) return 'unset';
    const value = Number(this.getSetting(name)?.text);
    if (Number.isNaN(value)) return 'unknown';
    // Long.MAX_VALUE is a common way to write "unlimited".
    return value < 0 || value > Number.MAX_SAFE_INTEGER ? 'unlimited' : 'finite';
  }

  /** The names of the limit by which records expire. The limits apply only under the policy `delete`. */
  findActiveLimit(): readonly string[] | undefined {
    if (!this.hasPolicy('delete')) return undefined;
    if (['finite', 'unset'].includes(this.getLimit(TIME_LIMITS))) return TIME_LIMITS;
    return this.getLimit(SIZE_LIMITS) === 'finite' ? SIZE_LIMITS : undefined;
  }

  isUnlimited(): boolean {
    const isUnknown = [TIME_LIMITS, SIZE_LIMITS].some((names) => this.getLimit(names) === 'unknown');
    return !this.hasPolicy('delete') || (!isUnknown && !this.findActiveLimit());
  }

  private findSource(name: string): TopicDeclaration | undefined {
    return this.declarations.find(
      ({ settings, templatedSettings }) => settings.has(name) || templatedSettings?.has(name),
    );
  }
}

/**
 * The declarations that supply what this one omits. The operator resets what a complete manifest omits to the broker's
 * default, whereas a Kustomize patch inherits from its base, and a document or the config only describes the topic.
 */
function listFallbacks(declaration: TopicDeclaration, { declarations }: Topic): TopicDeclaration[] {
  const others = declarations.filter((other) => other !== declaration);
  const manifests = others.filter(({ isManifest }) => isManifest);
  if (!declaration.isManifest) return [...manifests, ...others];
  const isBase = ({ file }: TopicDeclaration): boolean => /(^|\/)bases?\//.test(file);
  if (isBase(declaration)) return [];
  const bases = manifests.filter(isBase);
  return bases.length > 0 || declaration.partitions ? bases : manifests.filter(({ partitions }) => partitions);
}

function serialiseRetention({ settings }: TopicDeclaration): string {
  return JSON.stringify(RETENTION_SETTINGS.map((name) => settings.get(name)?.text));
}

/** The declarations with edited retention. One that replaces a removed declaration is its next version. */
function pairEditedDeclarations(oldTopic: Topic, newTopic: Topic): [TopicDeclaration, TopicDeclaration][] {
  const findById = ({ declarations }: Topic, { id }: TopicDeclaration): TopicDeclaration | undefined =>
    declarations.find((other) => other.id === id);
  const removed = oldTopic.declarations.filter((declaration) => !findById(newTopic, declaration));
  const takeRemoved = (matches: (candidate: TopicDeclaration) => boolean): TopicDeclaration | undefined => {
    const index = removed.findIndex(matches);
    return index < 0 ? undefined : removed.splice(index, 1)[0];
  };
  const isUnedited = (declaration: TopicDeclaration): boolean => {
    const isEqual = (other: TopicDeclaration): boolean => serialiseRetention(other) === serialiseRetention(declaration);
    const oldDeclaration = findById(oldTopic, declaration);
    return oldDeclaration ? isEqual(oldDeclaration) : takeRemoved(isEqual) !== undefined;
  };
  return newTopic.declarations
    .filter((declaration) => !isUnedited(declaration))
    .flatMap((declaration): [TopicDeclaration, TopicDeclaration][] => {
      const oldDeclaration =
        findById(oldTopic, declaration) ??
        takeRemoved(({ origin }) => origin === declaration.origin) ??
        takeRemoved(() => true);
      return oldDeclaration ? [[oldDeclaration, declaration]] : [];
    });
}

export function findDataLosses(oldTopic: Topic, newTopic: Topic): DataLoss[] {
  return pairEditedDeclarations(oldTopic, newTopic).flatMap(([oldDeclaration, declaration]) => {
    const oldRetention = new Retention(oldDeclaration, oldTopic);
    const newRetention = new Retention(declaration, newTopic);
    const isTemplated = oldRetention.isTemplated(POLICY) || newRetention.isTemplated(POLICY);
    if (isTemplated || (oldDeclaration.onlyConsumed && declaration.onlyConsumed)) return [];
    const loss = classifyLoss(oldRetention, newRetention, oldDeclaration.isManifest ?? false);
    if (!loss) return [];
    const edits = loss.settingNames.map((settingName) => ({
      settingName,
      from: oldRetention.getSetting(settingName),
      to: newRetention.getSetting(settingName),
    }));
    const edit = edits.find(({ from, to }) => from?.text !== to?.text);
    return edit ? { ...edit, declaration, consequence: loss.consequence } : [];
  });
}

/** `settingNames` are the possible causes, most direct first. With `isManifest`, an unset policy is the default. */
function classifyLoss(
  oldRetention: Retention,
  newRetention: Retention,
  isManifest: boolean,
): { settingNames: readonly string[]; consequence: string } | undefined {
  const [wasCompacted, isCompacted] = [oldRetention.hasPolicy('compact'), newRetention.hasPolicy('compact')];
  const activeLimit = newRetention.findActiveLimit();
  if (activeLimit && wasCompacted && !isCompacted) {
    const consequence = 'it leaves compaction, and the broker deletes even the latest record of a key once it expires';
    return { settingNames: [POLICY], consequence };
  }
  if (activeLimit && oldRetention.isUnlimited()) {
    const consequence = 'its unlimited retention becomes finite, and the broker deletes the records beyond the limit';
    return { settingNames: oldRetention.hasPolicy('delete') ? activeLimit : [POLICY], consequence };
  }
  // Where no time limit is stated, the size limit is all that is known of the retention.
  const wasSizeUnlimited =
    oldRetention.getLimit(SIZE_LIMITS) === 'unlimited' && oldRetention.getLimit(TIME_LIMITS) === 'unset';
  if (activeLimit && wasSizeUnlimited && newRetention.getLimit(SIZE_LIMITS) === 'finite') {
    const consequence = 'its unlimited size becomes finite, and the broker deletes the records beyond the limit';
    return { settingNames: SIZE_LIMITS, consequence };
  }
  const isOldPolicyKnown = isManifest || oldRetention.getSetting(POLICY) !== undefined;
  if (isCompacted && !wasCompacted && isOldPolicyKnown && oldRetention.isUnlimited()) {
    const consequence = 'the broker, which kept every record, deletes all but the latest one of each key';
    return { settingNames: [POLICY], consequence };
  }
  return undefined;
}
