import { sha256 } from '@noble/hashes/sha2.js';
import { decode, encode } from 'cborg';
import { createClient, pinned } from 'merklight';
import { oasis, verify } from 'merklight/oasis';
import { concat, equalBytes, utf8 } from '../../../src/common/bytes.js';
import { grpcMethodName, serveGrpc } from '../../../src/devnet/grpc-web.js';
import { proveGet } from '../../../src/devnet/oasis/prover.js';
import { MkvsTree } from '../../../src/devnet/oasis/tree.js';
import { referenceVerify } from '../../reference/oasis.js';
import { measureCachedReads } from '../support/cached-reads.js';
import { each, type Contest } from '../support/contest.js';
import { countBlocks } from '../support/count-blocks.js';
import type { Work } from '../support/floor.js';
import { hashWasmSha512_256 } from '../support/hash-wasm.js';
import { format, median, type Suite } from '../support/suite.js';
import { CLAIMS, compareVerifiers, roundsOf } from '../support/verifiers.js';

interface Claim {
  root: Uint8Array;
  key: Uint8Array;
  proof: Uint8Array;
  expected: Uint8Array | null;
  work: Work;
}

const CACHED_KEYS = 200;

const isRight = ({ expected }: Claim, { value }: { value: Uint8Array | null }) =>
  value && expected ? equalBytes(value, expected) : value === expected;

async function read(client: any, claim: Claim) {
  if (!isRight(claim, await client.get(claim.key))) throw new Error('Wrong value from the client.');
}

const clientOn = (root: Uint8Array, fetch: typeof globalThis.fetch, engine?: any) =>
  createClient({
    system: oasis({ endpoints: ['http://127.0.0.1/replayed'], fetch }),
    trust: pinned({ root, height: 1 }),
    engine,
  });

/** Stands in for a node with the million keys, by answering with the proofs made from its tree. */
const replay = (claims: Claim[]) => (input: RequestInfo | URL, init?: RequestInit) => {
  const request = new Request(input, init);
  return serveGrpc(request, (message) => {
    const { key } = decode(message);
    const claim = key && claims.find((claim) => equalBytes(claim.key, key));
    if (!claim) throw new Error(`No recorded answer to this ${grpcMethodName(request)}.`);
    return encode({ proof: decode(claim.proof) });
  });
};

async function contests(claims: Claim[]): Promise<Contest<Claim>[]> {
  const hashWasm = await hashWasmSha512_256();
  return [
    {
      name: 'Oasis proof',
      ...roundsOf(claims),
      verify: ({ root, key, proof }, options) => verify({ root, key, proof }, options),
      isRight,
      peers: [
        {
          name: '@noble/hashes',
          speedUp: 4,
          run: each(({ root, key, proof }) => referenceVerify(root, key, proof)),
        },
        {
          name: 'hash-wasm',
          speedUp: 2,
          run: each(({ root, key, proof }) => referenceVerify(root, key, proof, hashWasm)),
        },
      ],
    },
  ];
}

export default {
  generate() {
    // Shaped like staking accounts: a prefix byte and a 21-byte address.
    const entry = (i: number) => {
      const digest = sha256(utf8(`account ${i}`));
      const key = concat(Uint8Array.of(0x50, 0), digest.subarray(0, 20));
      return [key, encode({ general: { balance: digest.subarray(20, 28), nonce: i } })] as const;
    };
    const keys = 1_000_000;
    const tree = MkvsTree.from(Array.from({ length: keys }, (_, i) => entry(i)));
    const { root } = tree;
    return Array.from({ length: CLAIMS }, (_, i) => {
      const absent = i % 10 === 9;
      const [key, value] = entry(absent ? keys + i : i);
      const proof = encode(proveGet(tree, key, { version: 0 }));
      const work = { sha512: countBlocks('sha512', () => referenceVerify(root, key, proof)) };
      return { root, key, proof, expected: absent ? null : value, work };
    });
  },

  contests,

  measure: async (claims) => [
    { what: 'Proof size, bytes', figure: format(median(claims.map(({ proof }) => proof.length))) },
    ...(await compareVerifiers(await contests(claims))),
  ],

  reload: {
    async before(claims) {
      const client = clientOn(claims[0].root, replay(claims));
      for (const claim of claims.slice(0, CACHED_KEYS)) await read(client, claim);
      await client.close();
    },
    after: (claims) =>
      measureCachedReads({
        items: claims.slice(0, CACHED_KEYS),
        offlineClient: (engine) =>
          clientOn(claims[0].root, () => Promise.reject(new TypeError('Offline.')), engine),
        read,
      }),
  },
} satisfies Suite<Claim[]>;
