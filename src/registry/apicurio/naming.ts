import type { Naming } from '../clients/client.js';
import { createKafkaTopicNaming } from '../clients/common.js';

export const DEFAULT_GROUP = 'default';

/** One colon, or a slash, is common in artifact ids. */
const SEPARATOR = '::';

export interface Coordinates {
  readonly group: string;
  readonly artifact: string;
}

/**
 * A subject is the artifact id in `defaultGroup`, and `group::artifact` in any other group. If the server concatenates
 * groups, every subject includes its group and the server's separator, as its clients write it.
 */
export class ApicurioNaming implements Naming {
  private readonly defaultGroup: string;
  private readonly separator: string;
  private readonly omitsDefaultGroup: boolean;

  constructor(defaultGroup = DEFAULT_GROUP, serverSeparator?: string) {
    this.defaultGroup = defaultGroup;
    this.separator = serverSeparator ?? SEPARATOR;
    this.omitsDefaultGroup = serverSeparator === undefined;
  }

  formatSubject({ group, artifact }: Coordinates): string {
    const isShort = this.omitsDefaultGroup && group === this.defaultGroup && !artifact.includes(this.separator);
    return isShort ? artifact : `${group}${this.separator}${artifact}`;
  }

  locate(subject: string): Coordinates {
    const separatorIndex = subject.indexOf(this.separator);
    if (separatorIndex < 0) return { group: this.defaultGroup, artifact: subject };
    return { group: subject.slice(0, separatorIndex), artifact: subject.slice(separatorIndex + this.separator.length) };
  }

  qualify(name: string): string {
    return this.formatSubject(this.locate(name));
  }

  shorten(subject: string): string | undefined {
    const { group, artifact } = this.locate(subject);
    return group === this.defaultGroup ? artifact : undefined;
  }

  readonly getTopicSubjects = createKafkaTopicNaming((name) => this.qualify(name));

  /** The second is RecordIdStrategy's: the namespace as the group. */
  getRecordSubjects(fullName: string): string[] {
    const dot = fullName.lastIndexOf('.');
    const split =
      dot > 0 ? [this.formatSubject({ group: fullName.slice(0, dot), artifact: fullName.slice(dot + 1) })] : [];
    return [this.qualify(fullName), ...split];
  }
}
