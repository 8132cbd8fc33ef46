/** Proven lookups in the multistore, through the cache and the pool. */
import { type ProofReader, proofReader } from '../../client/proof-reader.js';
import type { Services } from '../../client/system.js';
import { NO_BYTES, joinFields, splitFields, toBinaryText, utf8 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import type { Entry } from '../../common/range.js';
import type { Head } from '../../trust/trust.js';
import { checkStoreProof } from './kernel.js';
import { parseProofOps } from './ops.js';
import { queryStore } from './rpc.js';

export interface StoreKey {
  store: string;
  key: Uint8Array;
}

/** A key's value, or the entries on either side of its absence. At an edge of the tree one is missing. */
export interface Lookup {
  value: Uint8Array | null;
  left?: Entry;
  right?: Entry;
}

export interface StoreReader {
  lookUp(head: Head, keys: readonly StoreKey[], signal: AbortSignal): Promise<Lookup[]>;
  prove: ProofReader<StoreKey, Lookup>['prove'];
  /** With no request. */
  recall(head: Head, key: StoreKey, signal: AbortSignal): Promise<Lookup | undefined>;
}

function withHeight(head: Head): Head {
  // To a node, height 0 is its newest state, whose proofs would fail through no fault of its own.
  if (!head.height)
    throw invalidInput(
      'A Cosmos node finds state by height. Give the root’s height: that of the header with this app hash, less one.',
    );
  return head;
}

export function storeReader(services: Services): StoreReader {
  const read = proofReader<StoreKey, Lookup>(services, {
    name: 'cosmos',
    keyBytes: ({ store, key }) => joinFields([utf8(store), key]),
    keyOf(bytes) {
      const [name = NO_BYTES, key = NO_BYTES] = splitFields(bytes, 2);
      const store = toBinaryText(name);
      if (key.length && 8 + utf8(store).length + key.length === bytes.length) return { store, key };
      throw invalidInput('The bytes are not a store’s name and a key.');
    },
    async fetch(link, { height }, { store, key }) {
      const response = await queryStore(link, {
        path: `/store/${store}/key`,
        data: key,
        height,
        prove: true,
      });
      const ops = response.proofOps ?? response.proof_ops ?? response.proof;
      const { keyProof, storeProof } = parseProofOps(ops, utf8(store), key);
      return joinFields([keyProof, storeProof]);
    },
    check(proof, { root }, { store, key }) {
      const [keyProof = NO_BYTES, storeProof = NO_BYTES] = splitFields(proof, 2);
      return checkStoreProof(services.engine, root as Uint8Array, utf8(store), key, keyProof, storeProof);
    },
  });
  return {
    async lookUp(head, keys, signal) {
      return (await read(withHeight(head), keys, signal)) as Lookup[];
    },
    prove: async (head, ...rest) => read.prove(withHeight(head), ...rest),
    recall: async (head, key, signal) => (await read(head, [key], signal, true))[0] ?? undefined,
  };
}
