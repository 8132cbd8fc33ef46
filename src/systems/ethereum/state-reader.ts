/**
 * Reads accounts and slots: gather what the cache has, fetch what it lacks, and have the kernel check the
 * whole from the trusted root. Every answer is the kernel's verdict, wherever the nodes came from.
 */
import type { TreeNode } from '../../cache/node.js';
import type { ProofCache } from '../../cache/proof-cache.js';
import type { SubtreeCache } from '../../cache/subtree-cache.js';
import { Walk } from '../../cache/walk.js';
import type { Proofs, Services } from '../../client/system.js';
import { chunks, mapLimited } from '../../common/async.js';
import { NO_BYTES, equalBytes, joinFields, toBinaryText } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { SingleFlight } from '../../common/single-flight.js';
import type { Task } from '../../rpc/pool.js';
import { blockText } from '../../trust/head.js';
import type { Head } from '../../trust/trust.js';
import { parseProofReply } from './get-proof.js';
import { type Account, type ProvenAccount, type SlotProof, proveAccount } from './kernel.js';
import { collect, indexNodes, isEmptyTrie } from './nodes.js';
import { type Nodes, call, hex } from './rpc.js';

/** A quarter of what geth allows, so that deep proofs fit `limits.maxResponseBytes`. */
const SLOTS_PER_REQUEST = 256;
const REQUESTS_AT_ONCE = 8;

export type StateKey = Uint8Array | { address: Uint8Array; slot: Uint8Array };

interface Fetched {
  account: Account | null;
  nodes: Map<string, TreeNode>;
}

export class StateReader {
  readonly #services: Services;
  readonly #cache: SubtreeCache;
  /** Each account's last storage root. It only guesses which slots need not be asked for. */
  readonly #hints: ProofCache;
  readonly #nodes: Nodes;
  readonly #flights = new SingleFlight<Fetched>();

  constructor(services: Services, cache: SubtreeCache, hints: ProofCache, nodes: Nodes) {
    this.#services = services;
    this.#cache = cache;
    this.#hints = hints;
    this.#nodes = nodes;
  }

  async read(
    head: Head,
    keys: readonly StateKey[],
    signal: AbortSignal,
    proofs?: Proofs<StateKey>,
  ): Promise<(Account | bigint | null)[]> {
    const accounts = new Map<string, { address: Uint8Array; slots: Map<string, Uint8Array> }>();
    const ids = keys.map((key) => {
      const address = 'slot' in key ? key.address : key;
      const id = hex(address);
      if (!accounts.has(id)) accounts.set(id, { address, slots: new Map() });
      if (!('slot' in key)) return id;
      accounts.get(id)!.slots.set(hex(key.slot), key.slot);
      return id + hex(key.slot);
    });
    const groups = [...accounts.values()].flatMap(({ address, slots }) =>
      (slots.size ? chunks([...slots.values()], SLOTS_PER_REQUEST) : [[]]).map((part) => ({
        address,
        slots: part,
      })),
    );
    const values = new Map<string, Account | bigint | null>();
    const paths = new Map<string, (readonly Uint8Array[])[]>();
    await mapLimited(groups, REQUESTS_AT_ONCE, async ({ address, slots }) => {
      const { value, storage, accountProof, slotProofs } = await this.#readAccount(
        head,
        address,
        slots,
        signal,
      );
      values.set(hex(address), value);
      slots.forEach((slot, i) => values.set(hex(address) + hex(slot), storage[i]!));
      if (!proofs) return;
      paths.set(hex(address), [accountProof]);
      for (const { slot, proof } of slotProofs) paths.set(hex(address) + hex(slot), [accountProof, proof]);
    });
    keys.forEach((key, i) => proofs?.set(key, paths.get(ids[i]!)!.map(joinFields)));
    return ids.map((id) => structuredClone(values.get(id) as Account | bigint | null));
  }

  async #readAccount(
    head: Head,
    address: Uint8Array,
    slots: Uint8Array[],
    signal: AbortSignal,
  ): Promise<ProvenAccount & { accountProof: Uint8Array[]; slotProofs: SlotProof[] }> {
    signal.throwIfAborted();
    const { engine, count } = this.#services;
    const state = new Walk(this.#cache, toBinaryText(head.root), head);
    const walks = new Map([[state.root.id, state]]);
    // A storage trie hangs from its account, where the walk of the state has come to rest.
    const walkOf = (root: Uint8Array): Walk => {
      const id = toBinaryText(root);
      return walks.get(id) ?? walks.set(id, new Walk(this.#cache, id, head, state.last)).get(id)!;
    };
    const proofOf = async (
      root: Uint8Array | undefined,
      key: Uint8Array,
    ): Promise<Uint8Array[] | undefined> => (!root || isEmptyTrie(root) ? [] : collect(walkOf(root), key));
    const lackingUnder = async (root: Uint8Array | undefined): Promise<Uint8Array[]> => {
      const proofs = await Promise.all(slots.map((slot) => proofOf(root, slot)));
      return slots.filter((_, i) => !proofs[i]);
    };
    // Only a guess, so the trie is not claimed for this head.
    const lackingUnderHint = async (root: Uint8Array): Promise<Uint8Array[]> => {
      if (isEmptyTrie(root)) return [];
      const walk = new Walk(this.#cache, toBinaryText(root), undefined);
      const proofs = await Promise.all(slots.map((slot) => collect(walk, slot)));
      return slots.filter((_, i) => !proofs[i]);
    };
    const fetched = new Set<Uint8Array>();
    const fetch = async (wanted: Uint8Array[]): Promise<Account | null> => {
      let found: Account | null = null;
      for (const { account, nodes } of await this.#download(head, address, wanted, signal)) {
        await state.graft(state.root, nodes);
        await collect(state, address);
        const storage = account && walkOf(account.storageRoot);
        await storage?.graft(storage.root, nodes);
        found = account;
      }
      for (const slot of wanted) fetched.add(slot);
      return found;
    };

    const cached = await proofOf(head.root, address);
    const hintId = this.#hints.idOf(NO_BYTES, address);
    const [hint] = slots.length ? await this.#hints.find([hintId]) : [];
    const known = cached && (await proveAccount(engine, head.root, address, cached, []));
    if (!slots.length) count(Boolean(known));
    if (known && !slots.length) return { ...known, accountProof: cached, slotProofs: [] };
    const account = known
      ? known.value
      : await fetch(hint?.length === 32 ? await lackingUnderHint(hint) : slots);

    const storageRoot = account?.storageRoot;
    const lacking = await lackingUnder(storageRoot);
    if (lacking.length) await fetch(lacking);
    for (const slot of slots) count(Boolean(known) && !fetched.has(slot));
    if (hint && storageRoot && equalBytes(hint, storageRoot)) this.#hints.touch(hintId, hint, head);
    else if (slots.length && storageRoot) await this.#hints.keep(hintId, storageRoot, head);

    const slotProofs = await Promise.all(
      slots.map(async (slot) => ({ slot, proof: (await proofOf(storageRoot, slot)) ?? [] })),
    );
    const accountProof = cached ?? (await proofOf(head.root, address)) ?? [];
    const proven = await proveAccount(engine, head.root, address, accountProof, slotProofs);
    return { ...proven, accountProof, slotProofs };
  }

  /** Halves a request that a node finds too large, or whose reply is. */
  async #download(
    head: Head,
    address: Uint8Array,
    slots: Uint8Array[],
    signal: AbortSignal,
  ): Promise<Fetched[]> {
    const { engine, pool } = this.#services;
    const params = [hex(address), slots.map(hex)];
    const task: Task<Fetched> = (link) =>
      this.#nodes.atBlock(link, head, async (block) => {
        const [accountProof, slotProofs] = parseProofReply(
          await call(link, 'eth_getProof', [...params, block]),
          slots,
        );
        const { value } = await proveAccount(engine, head.root, address, accountProof, slotProofs);
        const bodies = [...accountProof, ...slotProofs.flatMap(({ proof }) => proof)];
        return { account: value, nodes: await indexNodes(this.#cache.format, bodies) };
      });
    try {
      return [
        await this.#flights.join(`${blockText(head)} ${params}`, signal, (shared) =>
          pool.prove(task, shared),
        ),
      ];
    } catch (error) {
      const wasTooLarge =
        error instanceof MerklightError &&
        error.details.attempts?.some(({ code }) => code === 'LIMIT_EXCEEDED');
      if (!wasTooLarge || slots.length < 2) throw error;
      const parts: Fetched[] = [];
      for (const half of chunks(slots, Math.ceil(slots.length / 2)))
        parts.push(...(await this.#download(head, address, half, signal)));
      return parts;
    }
  }
}
