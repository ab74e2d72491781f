import { getOrCreate } from '../../../model/collections.js';
import { getLocalDigest } from '../digest.js';
import type { NamedType } from '../link/model.js';

const NO_HISTORIES: readonly TypeHistory[] = [];

/**
 * The intermediate versions of one type, as an immutable linked list from the oldest to the newest. Lists are interned,
 * so subjects that contain the same versions of a type get the same object, and it can be a cache key.
 */
export class TypeHistory {
  /** Undefined for the empty list. */
  private readonly node: { readonly oldest: NamedType; readonly newer: TypeHistory } | undefined;
  /** The lists that extend this one by one version. There is rarely more than one. */
  private olderHistories: readonly TypeHistory[] = NO_HISTORIES;

  constructor(node?: TypeHistory['node']) {
    this.node = node;
  }

  /** Returns the list that starts with `type`. Of consecutive versions with equal declarations, it has the newest. */
  prepend(type: NamedType): TypeHistory {
    const digest = getLocalDigest(type);
    if (this.node && getLocalDigest(this.node.oldest) === digest) return this;

    // A comparison also reads the field types of the newest version, which its local digest does not cover.
    const existing = this.olderHistories.find(({ node }) =>
      this.node && node ? getLocalDigest(node.oldest) === digest : node?.oldest === type,
    );
    if (existing) return existing;
    const history = new TypeHistory({ oldest: type, newer: this });
    this.olderHistories = this.olderHistories.concat(history);
    return history;
  }

  /** Oldest first. */
  listVersions(): NamedType[] {
    const versions: NamedType[] = [];
    for (let node = this.node; node; node = node.newer.node) versions.push(node.oldest);
    return versions;
  }
}

const emptyHistories = new WeakMap<NamedType, TypeHistory>();

/** Each new version of a type has its own empty list, so the interned lists are collected together with it. */
export function getEmptyHistory(newVersion: NamedType): TypeHistory {
  return getOrCreate(emptyHistories, newVersion, () => new TypeHistory());
}
