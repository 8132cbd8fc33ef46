/**
 * Reads one MKVS tree: gather what the cache has, fetch what it lacks, and have the kernel check the whole
 * as one proof from the trusted root. Every answer is that kernel's verdict, wherever the nodes came from.
 */
import type { SubtreeCache } from '../../cache/subtree-cache.js';
import { Walk } from '../../cache/walk.js';
import type { Proofs, Services } from '../../client/system.js';
import { chunks, mapLimited } from '../../common/async.js';
import { compareBytes, fromBinaryText, toBinaryText } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { type KeyRange, type Page, successor } from '../../common/range.js';
import type { Head } from '../../trust/trust.js';
import { type Collected, type Missing, collect, fromBits, toBits } from './collect.js';
import { lookup, provenRun } from './kernel.js';
import { assembleProof, mkvsFormat } from './nodes.js';
import { Syncer, type TreeAddress } from './syncer.js';
import { MAX_KEY_BYTES } from './verify.js';

const KEYS_PER_REQUEST = 64;
/** Fewer missing keys are asked for one by one, which fetches only the part of each path that we lack. */
const MIN_KEYS_PER_REQUEST = 4;
const GROUPS_AT_ONCE = 4;
const FIRST_PAGE = 64;
const LARGEST_PAGE = 1024;

function onlyKey(key: Uint8Array): KeyRange {
  return { start: key, end: successor(key), reverse: false, limit: 1 };
}

/**
 * A node that seeks past a subtree puts all of that subtree in its proof, whatever the limit. So the way to a
 * range's start is fetched by a lookup, and a seek only ever begins at the least key of a subtree.
 */
function startsInside({ start }: KeyRange, { path }: Missing): boolean {
  return start.length <= MAX_KEY_BYTES && compareBytes(fromBits(path), start) < 0;
}

/** Large values can make an honest reply too long, and then asking for less helps. */
function wasTooLarge(error: unknown): boolean {
  return (
    error instanceof MerklightError &&
    Boolean(error.details.attempts?.some(({ code }) => code === 'LIMIT_EXCEEDED'))
  );
}

export class TreeReader {
  readonly #services: Services;
  readonly #cache: SubtreeCache;
  readonly #syncer: Syncer;

  constructor(services: Services, address: TreeAddress) {
    this.#services = services;
    this.#cache = services.subtrees(mkvsFormat(services.engine));
    this.#syncer = new Syncer(services, address);
  }

  async read(
    head: Head,
    keys: readonly Uint8Array[],
    signal: AbortSignal,
    proofs?: Proofs<Uint8Array>,
  ): Promise<(Uint8Array | null)[]> {
    const groups = chunks(keys, KEYS_PER_REQUEST);
    return (
      await mapLimited(groups, GROUPS_AT_ONCE, (group) => this.#readGroup(head, group, signal, proofs))
    ).flat();
  }

  scan(head: Head): (rest: KeyRange, signal: AbortSignal) => Promise<Page> {
    // Pages grow while the caller keeps reading, up to the largest that fits a reply.
    const size = { next: FIRST_PAGE, most: LARGEST_PAGE };
    let isFirstPage = true;
    return async (rest, signal) => {
      const walk = new Walk(this.#cache, toBinaryText(head.root), head);
      const wanted = { ...rest, limit: Math.min(rest.limit, LARGEST_PAGE) };
      let found = await walk.search((under) => collect(under, wanted));
      this.#services.count(!found.missing);
      for (let hasRun = false; found.missing;) {
        if (startsInside(rest, found.missing))
          await this.#fetchPath(head, walk, rest.start, found.missing, signal);
        else if (rest.reverse && isFirstPage && hasRun)
          await this.#fetchFarEdge(head, walk, rest, found.missing, signal);
        else {
          await this.#fetchRun(head, walk, rest, found.missing, size, signal);
          hasRun = true;
        }
        const before = found.missing.cursor.id;
        found = await collect(walk, wanted);
        if (found.missing?.cursor.id === before) break;
      }
      isFirstPage = false;
      const page = await provenRun(
        this.#services.engine,
        assembleProof(walk.root.id, found.shown),
        head.root,
        rest,
      );
      if (page.complete || page.entries.length) return page;
      throw new MerklightError('INCOMPLETE_PROOF', 'The proofs that were fetched do not cover the range.');
    };
  }

  async #readGroup(
    head: Head,
    keys: readonly Uint8Array[],
    signal: AbortSignal,
    proofs?: Proofs<Uint8Array>,
  ): Promise<(Uint8Array | null)[]> {
    signal.throwIfAborted();
    const walk = new Walk(this.#cache, toBinaryText(head.root), head);
    const cached = await Promise.all(keys.map((key) => walk.search((under) => collect(under, onlyKey(key)))));
    for (const { missing } of cached) this.#services.count(!missing);

    const lacking = keys.filter((_, i) => cached[i]!.missing);
    if (lacking.length >= MIN_KEYS_PER_REQUEST) {
      try {
        await walk.graft(walk.root, await this.#syncer.paths(head, lacking, signal));
      } catch (error) {
        if (!wasTooLarge(error)) throw error;
      }
    }
    return Promise.all(keys.map((key, i) => this.#finish(head, walk, key, cached[i]!, signal, proofs)));
  }

  async #finish(
    head: Head,
    walk: Walk,
    key: Uint8Array,
    found: Collected,
    signal: AbortSignal,
    proofs?: Proofs<Uint8Array>,
  ): Promise<Uint8Array | null> {
    // Another request may have brought the rest by now.
    if (found.missing) found = await collect(walk, onlyKey(key));
    if (found.missing) {
      await this.#fetchPath(head, walk, key, found.missing, signal);
      found = await collect(walk, onlyKey(key));
    }
    const proof = assembleProof(walk.root.id, found.shown);
    proofs?.set(key, [proof]);
    return (await lookup(this.#services.engine, proof, head.root, key)).value;
  }

  async #fetchPath(
    head: Head,
    walk: Walk,
    key: Uint8Array,
    { cursor, depth }: Missing,
    signal: AbortSignal,
  ): Promise<void> {
    const nodes = await this.#syncer.path(head, { key, hash: fromBinaryText(cursor.id), depth }, signal);
    await walk.graft(nodes.has(walk.root.id) ? walk.root : cursor, nodes);
  }

  /** Nodes iterate forward only. The way to the last key of a large range is a lookup just past it. */
  #fetchFarEdge(
    head: Head,
    walk: Walk,
    { end }: KeyRange,
    missing: Missing,
    signal: AbortSignal,
  ): Promise<void> {
    const endsInside = end && toBits(end).startsWith(missing.path);
    const key = (endsInside ? end : fromBits(missing.path + '1'.repeat(256))).subarray(0, MAX_KEY_BYTES);
    // A leaf slot holds the path itself, and nothing past it.
    const isLeafSlot = missing.path.length === missing.depth && missing.cursor.id !== walk.root.id;
    return this.#fetchPath(head, walk, isLeafSlot ? fromBits(missing.path) : key, missing, signal);
  }

  async #fetchRun(
    head: Head,
    walk: Walk,
    rest: KeyRange,
    missing: Missing,
    size: { next: number; most: number },
    signal: AbortSignal,
  ): Promise<void> {
    const least = fromBits(missing.path);
    const start = compareBytes(least, rest.start) > 0 ? least : rest.start;
    for (;;) {
      const count = Math.min(size.next, rest.limit);
      try {
        await walk.graft(walk.root, await this.#syncer.run(head, start, rest.end, count, signal));
        size.next = Math.min(size.most, 4 * size.next);
        return;
      } catch (error) {
        if (count === 1 || !wasTooLarge(error)) throw error;
        size.next = size.most = Math.ceil(count / 8);
      }
    }
  }
}
