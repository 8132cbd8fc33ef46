import { toBinaryText } from '../common/bytes.js';
import type { KeyRange } from '../common/range.js';

/** An insertion moves at most this many keys. */
const MAX_RUN = 512;

/** How many of `items` come before the first for which `isBelow` fails. */
export function countBelow<T>(items: readonly T[], isBelow: (item: T) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (isBelow(items[middle]!)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Values by binary text, with the keys in sorted runs. */
export class SortedMap<V> {
  readonly #values = new Map<string, V>();
  /** None is empty. Made by the first range, so that a map that is never walked pays nothing for order. */
  #runs: string[][] | undefined;

  get(key: string): V | undefined {
    return this.#values.get(key);
  }

  set(key: string, value: V): void {
    const runs = this.#runs;
    if (runs && !this.#values.has(key)) {
      const [index, at] = locate(runs, key);
      const run = (runs[index] ??= []);
      run.splice(at, 0, key);
      if (run.length > MAX_RUN) runs.splice(index + 1, 0, run.splice(MAX_RUN / 2));
    }
    this.#values.set(key, value);
  }

  delete(key: string): void {
    const runs = this.#runs;
    if (!this.#values.delete(key) || !runs) return;
    const [index, at] = locate(runs, key);
    if (runs[index]!.length > 1) runs[index]!.splice(at, 1);
    else runs.splice(index, 1);
  }

  clear(): void {
    this.#values.clear();
    this.#runs = undefined;
  }

  /** The first `limit` entries of a range, in its direction. */
  entries({ start, end, reverse, limit }: KeyRange): [string, V][] {
    const runs = (this.#runs ??= this.#sort());
    const [low, high] = [toBinaryText(start), end && toBinaryText(end)];
    const found: [string, V][] = [];
    const from = reverse ? high : low;
    let [index, at] = from === undefined ? [runs.length, 0] : locate(runs, from);
    while (found.length < limit) {
      if (reverse && at === 0) at = runs[--index]?.length ?? 0;
      else if (!reverse && at === runs[index]?.length) [index, at] = [index + 1, 0];
      const key = runs[index]?.[reverse ? --at : at++];
      if (key === undefined || key < low || (high !== undefined && key >= high)) break;
      found.push([key, this.#values.get(key)!]);
    }
    return found;
  }

  #sort(): string[][] {
    const keys = [...this.#values.keys()].sort();
    const runs: string[][] = [];
    for (let at = 0; at < keys.length; at += MAX_RUN) runs.push(keys.slice(at, at + MAX_RUN));
    return runs;
  }
}

/** The run, and the place in it, where `key` is or would be. */
function locate(runs: readonly string[][], key: string): [number, number] {
  const index = Math.max(0, countBelow(runs, (run) => run[0]! <= key) - 1);
  return [index, countBelow(runs[index] ?? [], (other) => other < key)];
}
