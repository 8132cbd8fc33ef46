import { verifyMerkleProof } from '@ethereumjs/mpt';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { hexToBytes } from '@noble/hashes/utils.js';
import { verify } from 'merklight/ethereum';
import { concat, NO_BYTES, toHex, utf8 } from '../../../src/common/bytes.js';
import { decodeRlp, encodeRlp } from '../../../src/systems/ethereum/rlp.js';
import { inBatches, type Contest } from '../support/contest.js';
import { countBlocks } from '../support/count-blocks.js';
import type { Work } from '../support/floor.js';
import { format, median, type Suite } from '../support/suite.js';
import { inSequence } from '../support/turns.js';
import { compareVerifiers } from '../support/verifiers.js';

interface Claim {
  root: Uint8Array;
  address: Uint8Array;
  nodes: Uint8Array[];
  balance: string;
  work: Work;
}
type Input = Claim & { accountProof: (string | Uint8Array)[] };

const [WARM_UP_ROUNDS, BATCH] = [4, 200];

async function peer({ root, address, accountProof }: Input) {
  const nodes = accountProof.map((node) => (typeof node === 'string' ? hexToBytes(node.slice(2)) : node));
  const leaf = await verifyMerkleProof(address, nodes, { root, useKeyHashing: true });
  return BigInt(`0x${toHex((decodeRlp(leaf!) as Uint8Array[])[1])}`);
}

const contestOf = (
  form: string,
  claims: Claim[],
  spell: (nodes: Uint8Array[]) => Input['accountProof'],
): Contest<Input> => ({
  name: `Ethereum account, as ${form}`,
  batches: inBatches(
    claims.map((claim) => ({ ...claim, accountProof: spell(claim.nodes) })),
    BATCH,
  ),
  warmUps: WARM_UP_ROUNDS,
  verify: ({ root, address, accountProof }, options) =>
    verify({ root, address, proof: { accountProof } }, options),
  isRight: ({ balance }, { value }) => value.balance === BigInt(balance),
  peers: [
    {
      name: '@ethereumjs/mpt',
      speedUp: 5,
      run: inSequence(peer),
      isRight: ({ balance }, result) => result === BigInt(balance),
    },
  ],
});

const contests = (claims: Claim[]) => [
  // Through JSON, so that the strings are laid out as those of a real reply are.
  contestOf('hex', claims, (nodes) => JSON.parse(JSON.stringify(nodes.map((node) => `0x${toHex(node)}`)))),
  contestOf('bytes', claims, (nodes) => nodes),
];

export default {
  // Generated in mainnet's shape, as few real proofs are on record: six full branches, one or two sparse ones
  // and a leaf. Each has its own root, so that no verifier meets a node twice.
  generate() {
    return Array.from({ length: 15 * BATCH }, (_, i) => {
      const seed = keccak_256(utf8(`account ${i}`));
      const [address, balance] = [seed.slice(0, 20), concat(Uint8Array.of(1), seed.subarray(25))];
      const path = toHex(keccak_256(address));
      const widths = [16, 16, 16, 16, 16, 16, ...(i % 2 ? [11, 2] : [11])];
      const account = encodeRlp([
        Uint8Array.of(1),
        balance,
        keccak_256(Uint8Array.of(0x80)),
        keccak_256(NO_BYTES),
      ]);
      const packed = hexToBytes((widths.length % 2 ? '3' : '20') + path.slice(widths.length));
      const nodes = [encodeRlp([packed, account])];
      for (let depth = widths.length - 1; depth >= 0; depth--) {
        const [child, nibble] = [keccak_256(nodes[0]), parseInt(path[depth], 16)];
        const items: Uint8Array[] = Array(17).fill(NO_BYTES);
        for (let n = 0; n < widths[depth]; n++) items[(nibble + n) % 16] = child.map((byte) => byte ^ n);
        nodes.unshift(encodeRlp(items));
      }
      const work = {
        keccak: countBlocks('keccak', () => [address, ...nodes].map((bytes) => keccak_256(bytes))),
      };
      return { root: keccak_256(nodes[0]), address, nodes, balance: `0x${toHex(balance)}`, work };
    });
  },

  contests,

  measure: async (claims) => [
    {
      what: 'Account proof size (generated), bytes',
      figure: format(median(claims.map(({ nodes }) => concat(...nodes).length))),
    },
    ...(await compareVerifiers(contests(claims))),
  ],
} satisfies Suite<Claim[]>;
