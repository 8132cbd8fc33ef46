import type { Cursor } from '../../../cache/node.js';
import type { Walk } from '../../../cache/walk.js';
import { type ReadOptions, signalsOf } from '../../../client/reader.js';
import { inScope } from '../../../common/async.js';
import { equalBytes, joinFields, toHex } from '../../../common/bytes.js';
import { MerklightError, invalidInput, messageOf, plainText } from '../../../common/errors.js';
import { type BytesLike, copyBytes, requireObject } from '../../../common/input.js';
import type { Engine } from '../../../engine/engine.js';
import { TrustedRecord } from '../../../store/trusted-record.js';
import { copyHead } from '../../../trust/head.js';
import type { Head } from '../../../trust/trust.js';
import { hashAll, provenNodes } from '../kernel.js';
import { EMPTY, indexNodes } from '../nodes.js';
import { openTree } from '../open-tree.js';
import type { OasisReader } from '../reads/view.js';
import { MAX_CHUNK_BYTES, chunkProof, chunkTooLarge } from './chunk.js';
import { Coverage } from './coverage.js';
import { type CheckpointMetadata, parseMetadata } from './metadata.js';

export type { CheckpointMetadata };

export interface RestoreOptions extends ReadOptions {
  metadata: BytesLike | CheckpointMetadata;
  /** The chunk's compressed bytes, from any source. */
  fetchChunk(
    chunk: { index: number; digest: Uint8Array },
    options: { signal: AbortSignal },
  ): BytesLike | Promise<BytesLike>;
  /** After each chunk. */
  onProgress?(progress: { done: number; total: number }): void;
}

/** Where to go on from. A hint: only the cache says what is there. */
interface Bookmark {
  /** The hash of the root and the digests. */
  checkpoint: string;
  done: number;
}

const BOOKMARK_VERSION = 1;

async function download(
  options: RestoreOptions,
  index: number,
  digest: Uint8Array,
  signal: AbortSignal,
): Promise<Uint8Array> {
  let chunk: BytesLike;
  try {
    chunk = await options.fetchChunk({ index, digest: digest.slice() }, { signal });
  } catch (cause) {
    const message = `fetchChunk failed for chunk ${index}: ${plainText(messageOf(cause))}`;
    throw new MerklightError('UNAVAILABLE', message, { chunk: index }, { cause });
  }
  signal.throwIfAborted();
  if (chunk?.length > (typeof chunk === 'string' ? 2 : 1) * MAX_CHUNK_BYTES) throw chunkTooLarge();
  return copyBytes(chunk, 'What fetchChunk gives');
}

async function verifyChunk(
  engine: Engine,
  root: Uint8Array,
  chunk: Uint8Array,
  index: number,
  digest: Uint8Array,
): Promise<ReturnType<typeof indexNodes>> {
  try {
    if (!equalBytes(await hashAll(engine, [chunk]), digest))
      throw new MerklightError('INVALID_PROOF', 'It does not match its digest.', {
        reason: 'DIGEST_MISMATCH',
      });
    return indexNodes(await provenNodes(engine, chunkProof(chunk, root), root));
  } catch (cause) {
    if (!(cause instanceof MerklightError)) throw cause;
    const details = { ...cause.details, chunk: index };
    throw new MerklightError(cause.code, `Chunk ${index}: ${cause.message}`, details, { cause });
  }
}

/** A walk holds all that it sees, so each stored subtree gets one of its own. No node of it is visited twice. */
async function isCachedWhole(newWalk: () => Walk, signal: AbortSignal): Promise<boolean> {
  const top = newWalk();
  const subtrees = new Set<string>();
  const ahead: [Walk, Cursor, seen: Set<string>][] =
    top.root.id === EMPTY ? [] : [[top, top.root, new Set()]];
  for (let next; (next = ahead.pop());) {
    signal.throwIfAborted();
    const [walk, cursor, seen] = next;
    const node = walk.peek(cursor) ?? (await walk.load(cursor));
    if (!node) return false;
    for (const id of node.children) {
      if (!id) continue;
      const child = walk.child(cursor, id);
      const visited = child.level ? seen : subtrees;
      if (visited.has(id)) continue;
      visited.add(id);
      ahead.push(child.level ? [walk, child, seen] : [newWalk(), child, new Set()]);
    }
  }
  return true;
}

/**
 * Fills the cache with the whole tree at the reader's head, from the chunks of a checkpoint of that root.
 * After an abort or a reload, the same call goes on where it stopped.
 *
 * @example await restoreCheckpoint(client.at(height), { metadata, fetchChunk: ({ index }) => load(index) });
 */
export async function restoreCheckpoint(
  reader: OasisReader,
  options: RestoreOptions,
): Promise<{ head: Head }> {
  const { internals, cache, walkAt } = openTree(reader, 'restoreCheckpoint');
  requireObject(options, 'The options of restoreCheckpoint');
  if (typeof options.fetchChunk !== 'function') throw invalidInput('fetchChunk must be a function.');
  if (options.onProgress != null && typeof options.onProgress !== 'function')
    throw invalidInput('onProgress must be a function.');
  const { claimedRoot, digests } = parseMetadata(options.metadata);
  const { ledger, system } = internals;
  const { engine } = internals.services;
  const total = digests.length;

  return inScope(signalsOf(internals.lifetime, options), async ({ signal }) => {
    const head = await internals.head(Boolean(options.allowStale), signal);
    if (!equalBytes(claimedRoot, head.root)) {
      const message = `The checkpoint is not of the root trusted at height ${head.height}. Pass client.at(its height).`;
      throw new MerklightError('INVALID_PROOF', message, { reason: 'ROOT_MISMATCH' });
    }
    const checkpoint = toHex(await hashAll(engine, [joinFields([head.root, ...digests])]));
    const bookmark = new TrustedRecord<Bookmark>(ledger.store, `checkpoint/${system.id}`, BOOKMARK_VERSION);
    const saved = await bookmark.read();
    const coverage = new Coverage(walkAt(head).root.id);

    let skipped = saved?.checkpoint === checkpoint ? Math.min(saved.done, total) : 0;
    let done = skipped;
    const restore = async (from: number, to: number): Promise<void> => {
      for (let index = from; index < to; index++) {
        signal.throwIfAborted();
        const chunk = await download(options, index, digests[index]!, signal);
        const nodes = await verifyChunk(engine, head.root, chunk, index, digests[index]!);
        signal.throwIfAborted();
        coverage.add(nodes);
        const walk = walkAt(head);
        await walk.graft(walk.root, nodes);
        if (index === done) await bookmark.update(() => ({ checkpoint, done: index + 1 }));
        done = Math.max(done, index + 1);
        options.onProgress?.({ done, total });
      }
    };
    await restore(skipped, total);
    // Most often it is the last writes before a reload that were lost, so go back in growing steps.
    for (let step = 1; ; step *= 4) {
      await ledger.flush();
      // Memory would hide what the store had no room for.
      if (ledger.store.isWritable) cache.clear();
      if (await isCachedWhole(() => walkAt(head), signal)) return { head: copyHead(head) };
      if (!skipped) break;
      const end = skipped;
      await restore((skipped = Math.max(0, end - step)), end);
    }
    if (!coverage.isComplete) {
      const message = 'The chunks of the checkpoint leave out a part of the tree.';
      throw new MerklightError('INCOMPLETE_PROOF', message, { reason: 'RANGE_LEFT_OUT' });
    }
    const message =
      'The checkpoint is sound, but the cache cannot hold it. Use a working store and a larger limits.maxStoreBytes.';
    throw new MerklightError('LIMIT_EXCEEDED', message, { reason: 'CACHE_TOO_SMALL' });
  });
}
