/** Fetches proofs. A reply counts only once the kernel has found that it verifies and answers the request. */
import { encode } from 'cborg';
import type { TreeNode } from '../../cache/node.js';
import type { Services } from '../../client/system.js';
import { equalBytes, toBinaryText } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { prefixEnd } from '../../common/range.js';
import { SingleFlight } from '../../common/single-flight.js';
import type { Link } from '../../rpc/pool.js';
import type { Head } from '../../trust/trust.js';
import { type Position, lookup, provenNodes, provenRun } from './kernel.js';
import { indexNodes } from './nodes.js';
import { callNode } from './rpc.js';

/** Which of a node's trees is meant. */
export interface TreeAddress {
  readonly service: 'Consensus' | 'RuntimeClient';
  readonly namespace: Uint8Array;
  /** 1 for state, 2 for a round's inputs and outputs. */
  readonly rootType: 1 | 2;
}

/** An absent key can draw a whole neighbouring subtree into a reply. Past this, single lookups are cheaper. */
const BYTES_PER_PATH = 32 << 10;

type Nodes = ReadonlyMap<string, TreeNode>;

interface Call {
  readonly method: 'Get' | 'GetPrefixes' | 'Iterate';
  readonly fields: object;
  readonly position?: Position;
  readonly maxBytes?: number;
  /** Rejects unless the proof shows what was asked for. */
  check?(proof: Uint8Array): Promise<unknown>;
}

export class Syncer {
  readonly #services: Services;
  readonly #address: TreeAddress;
  readonly #inFlight = new SingleFlight<Nodes>();

  constructor(services: Services, address: TreeAddress) {
    this.#services = services;
    this.#address = address;
  }

  /** The rest of the path to one key, from `position` or from the root. */
  path(head: Head, position: Position, signal: AbortSignal): Promise<Nodes> {
    const check = (proof: Uint8Array): Promise<unknown> =>
      lookup(this.#services.engine, proof, head.root, position);
    return this.#fetch(head, { method: 'Get', fields: { key: position.key }, position, check }, signal);
  }

  /** The paths to several keys. Keys that begin with one of them use up the limit, so some may be left out. */
  paths(head: Head, keys: readonly Uint8Array[], signal: AbortSignal): Promise<Nodes> {
    return this.#fetch(
      head,
      {
        method: 'GetPrefixes',
        fields: { prefixes: keys, limit: 2 * keys.length },
        maxBytes: keys.length * BYTES_PER_PATH,
      },
      signal,
    );
  }

  /** The first `count` keys of [start, end), or all if there are fewer. */
  run(
    head: Head,
    start: Uint8Array,
    end: Uint8Array | undefined,
    count: number,
    signal: AbortSignal,
  ): Promise<Nodes> {
    const check = async (proof: Uint8Array): Promise<void> => {
      const { entries, complete } = await provenRun(this.#services.engine, proof, head.root, {
        start,
        end,
        reverse: false,
      });
      if (complete || entries.length >= count) return;
      const message = 'The proof is incomplete: it leaves out a part of the range.';
      throw new MerklightError('INCOMPLETE_PROOF', message, { reason: 'RANGE_LEFT_OUT' });
    };
    // A node stops at the end of a prefix, but iterates past any other end.
    const endOfPrefix = prefixEnd(start);
    const call: Call =
      end && endOfPrefix && equalBytes(end, endOfPrefix)
        ? { method: 'GetPrefixes', fields: { prefixes: [start], limit: count }, check }
        : { method: 'Iterate', fields: { key: start, prefetch: count }, check };
    return this.#fetch(head, call, signal, end);
  }

  /** `scope` tells apart equal requests whose replies are checked against different ranges. */
  #fetch(
    head: Head,
    { method, fields, position, maxBytes, check }: Call,
    caller: AbortSignal,
    scope?: Uint8Array,
  ): Promise<Nodes> {
    const { engine, pool } = this.#services;
    const { service, namespace, rootType } = this.#address;
    const root = { ns: namespace, version: head.height, root_type: rootType, hash: head.root };
    const request = { tree: { root, position: position?.hash ?? head.root }, ...fields, proof_version: 1 };
    return this.#inFlight.join(toBinaryText(encode([request, scope])), caller, (signal) =>
      pool.prove(async (link) => {
        const capped: Link = { ...link, request: (what) => link.request({ ...what, maxBytes }) };
        const proof = await callNode(capped, `${service}/StateSync${method}`, request);
        const [nodes] = await Promise.all([provenNodes(engine, proof, head.root, position), check?.(proof)]);
        return indexNodes(nodes);
      }, signal),
    );
  }
}
