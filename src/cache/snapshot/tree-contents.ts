/** Snapshots of a subtree cache: each node once, after a node that names its hash. */
import type { Attachments } from '../../client/system.js';
import { equalBytes, toBinaryText } from '../../common/bytes.js';
import type { AnyHead } from '../ledger.js';
import { type Cursor, type TreeNode, childCursor, rootCursor } from '../node.js';
import type { SubtreeCache } from '../subtree-cache.js';
import { Walk } from '../walk.js';
import { BATCH, type Contents } from './contents.js';
import { ATTACHMENT, type Frame, NODE, badSnapshot } from './frames.js';

export class TreeContents implements Contents {
  readonly format: string;
  readonly #cache: SubtreeCache;
  readonly #attachments: Attachments | undefined;
  readonly #head: AnyHead;
  readonly #root: string;
  readonly #pause: () => Promise<void> | undefined;
  /** Hashes that the root leads to, whose bytes have not come yet. */
  readonly #awaited: Set<string>;
  readonly #awaitedAttachments = new Set<string>();
  readonly #nodes = new Map<string, TreeNode>();
  readonly #attached = new Map<string, { hash: Uint8Array; bytes: Uint8Array }>();

  constructor(
    cache: SubtreeCache,
    attachments: Attachments | undefined,
    head: AnyHead,
    pause: () => Promise<void> | undefined,
  ) {
    this.format = cache.format.name;
    this.#cache = cache;
    this.#attachments = attachments;
    this.#head = head;
    this.#root = typeof head.root === 'bigint' ? cache.format.idOf!(head.root) : toBinaryText(head.root);
    this.#pause = pause;
    this.#awaited = new Set([this.#root]);
  }

  async *list(): AsyncGenerator<Frame[], void> {
    const listed = new Set<string>();
    const isNew = (id: string): boolean => listed.size < listed.add(id).size;
    const find = (cursor: Cursor, walk: Walk): Promise<TreeNode | undefined> | TreeNode =>
      walk.peek(cursor) ?? walk.load(cursor);
    for await (const found of this.#traverse(undefined, find)) {
      const bodies = found.filter(({ id }) => isNew(id)).map(({ body }) => body);
      const hashes = bodies
        .flatMap((body) => this.#attachments?.namedIn(body) ?? [])
        .filter((hash) => isNew(`+${toBinaryText(hash)}`));
      const attached = hashes.length ? await findAttached(this.#attachments!, hashes) : [];
      yield [
        ...bodies.map((body) => ({ kind: NODE, body })),
        ...attached.map((body) => ({ kind: ATTACHMENT, body })),
      ];
    }
  }

  async check(frames: readonly Frame[]): Promise<void> {
    const ids = await this.#cache.format.hash(
      frames.flatMap(({ kind, body }) => (kind === NODE ? [body] : [])),
    );
    let next = 0;
    for (const { kind, body } of frames) {
      if (kind === NODE) this.#takeNode(ids[next++]!, body);
      else if (kind === ATTACHMENT && this.#attachments)
        this.#takeAttachment(this.#attachments.hash(body), body);
      else throw badSnapshot('MALFORMED', 'has a record of a kind that does not belong in it');
    }
  }

  async keep(): Promise<void> {
    const place = async (cursor: Cursor, walk: Walk): Promise<TreeNode | undefined> => {
      const node = this.#nodes.get(cursor.id);
      if (node) await walk.graft(cursor, new Map([[node.id, node]]));
      return node;
    };
    const batches = this.#traverse(this.#head, place);
    while (!(await batches.next()).done);
    for (const { hash, bytes } of this.#attached.values()) {
      const { cache, key } = this.#attachments!;
      await cache.keep(cache.idOf(hash, key), bytes, this.#head);
      await this.#pause();
    }
  }

  async isKept(): Promise<boolean> {
    let isWhole = true;
    const find = async (cursor: Cursor, walk: Walk): Promise<TreeNode | undefined> => {
      if (!this.#nodes.has(cursor.id)) return undefined;
      const node = walk.peek(cursor) ?? (await walk.load(cursor));
      if (!node) isWhole = false;
      return node;
    };
    const batches = this.#traverse(undefined, find);
    while (!(await batches.next()).done) if (!isWhole) return false;
    const hashes = Array.from(this.#attached.values(), ({ hash }) => hash);
    return !hashes.length || (await findAttached(this.#attachments!, hashes)).length === hashes.length;
  }

  #takeNode(id: string, body: Uint8Array): void {
    if (!this.#awaited.delete(id)) throw unreachable();
    const node = { id, body, children: this.#cache.format.children(body) };
    this.#nodes.set(id, node);
    for (const named of [...node.children, ...this.#links(node)])
      if (named && !this.#nodes.has(named)) this.#awaited.add(named);
    const hash = this.#attachments?.namedIn(body);
    if (hash && !this.#attached.has(toBinaryText(hash))) this.#awaitedAttachments.add(toBinaryText(hash));
  }

  #takeAttachment(hash: Uint8Array, bytes: Uint8Array): void {
    if (!this.#awaitedAttachments.delete(toBinaryText(hash))) throw unreachable();
    this.#attached.set(toBinaryText(hash), { hash, bytes });
  }

  #links({ id, body }: TreeNode): string[] {
    return this.#cache.format.links?.(body, id === this.#root) ?? [];
  }

  /** Parents first. A node is visited once for each subtree that holds it, however many paths lead there. */
  async *#traverse(
    owner: AnyHead | undefined,
    visit: (cursor: Cursor, walk: Walk) => Promise<TreeNode | undefined> | TreeNode | undefined,
  ): AsyncGenerator<TreeNode[], void> {
    const stack: Cursor[] = [];
    const seen = new Set<string>();
    const push = (cursor: Cursor): void => {
      if (seen.size < seen.add(cursor.subtree + cursor.id).size) stack.push(cursor);
    };
    push(rootCursor(this.#root));
    while (stack.length) {
      const batch = stack.splice(-BATCH);
      // A walk holds all that it has seen, so each batch has its own.
      const walk = new Walk(this.#cache, this.#root, owner);
      const nodes = await Promise.all(batch.map((cursor) => visit(cursor, walk)));
      batch.forEach((cursor, i) => {
        const node = nodes[i];
        if (!node) return;
        for (const id of node.children) if (id) push(childCursor(this.#cache.format, cursor, id));
        for (const id of this.#links(node)) push(rootCursor(id, cursor.subtree));
      });
      yield nodes.filter((node) => node !== undefined);
      await this.#pause();
    }
  }
}

function unreachable(): Error {
  return badSnapshot(
    'UNREACHABLE',
    'has a record that is repeated, or that the trusted root does not lead to',
  );
}

async function findAttached({ cache, key, hash }: Attachments, hashes: Uint8Array[]): Promise<Uint8Array[]> {
  const found = await cache.find(hashes.map((each) => cache.idOf(each, key)));
  return found.filter((bytes, i): bytes is Uint8Array => !!bytes && equalBytes(hash(bytes), hashes[i]!));
}
