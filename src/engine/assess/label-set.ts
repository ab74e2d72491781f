/**
 * Some of the labels in a shared list, stored as ranges of indexes. An edit normally breaks consecutive versions, so its
 * labels take constant memory in each subject that embeds it.
 */
export class LabelSet implements Iterable<string> {
  private readonly labels: readonly string[];
  /** In ascending order. `end` is exclusive. */
  private ranges: { readonly start: number; end: number }[] = [];

  constructor(labels: readonly string[]) {
    this.labels = labels;
  }

  /** `start` must not decrease between calls. */
  addRange(start: number, end: number): void {
    const last = this.ranges.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    // `push` would reserve space for 16 more ranges, and most sets have one.
    else if (!last) this.ranges = [{ start, end }];
    else this.ranges.push({ start, end });
  }

  [Symbol.iterator](): Iterator<string> {
    return new Set(this.ranges.flatMap(({ start, end }) => this.labels.slice(start, end))).values();
  }
}
