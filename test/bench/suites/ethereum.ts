import { verifyMerkleProof } from '@ethereumjs/mpt';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { hexToBytes } from '@noble/hashes/utils.js';
import { inlineEngine, workerEngine } from 'merklight';
import { verify } from 'merklight/ethereum';
import { concat, NO_BYTES, toHex, utf8 } from '../../../src/common/bytes.js';
import { decodeRlp, encodeRlp } from '../../../src/systems/ethereum/rlp.js';
import { atLeast, format, median, type Row, type Suite } from '../support/suite.js';
import { inSequence, ratio, runner, takeTurns, timeRows } from '../support/turns.js';

interface Claim {
  root: Uint8Array;
  address: Uint8Array;
  nodes: Uint8Array[];
  balance: string;
}
type Input = Claim & { accountProof: (string | Uint8Array)[] };

const [WARM_UP_ROUNDS, BATCH] = [4, 200];

async function peer({ root, address, accountProof }: Input) {
  const nodes = accountProof.map((node) => (typeof node === 'string' ? hexToBytes(node.slice(2)) : node));
  const leaf = await verifyMerkleProof(address, nodes, { root, useKeyHashing: true });
  return BigInt(`0x${toHex((decodeRlp(leaf!) as Uint8Array[])[1])}`);
}

async function compare(form: string, inputs: Input[]): Promise<Row[]> {
  const [inline, worker] = [inlineEngine(), workerEngine()];
  const ours =
    (engine: any) =>
    async ({ root, address, accountProof }: Input) =>
      (await verify({ root, address, proof: { accountProof } }, { engine })).value!.balance;
  const theirs = runner(`${form}: @ethereumjs/mpt`, inSequence(peer));
  const single = runner(`${form}: merklight in-thread, awaited one by one`, inSequence(ours(inline)));
  const batched = runner(`${form}: merklight worker, as a batch`, (batch: Input[]) =>
    Promise.all(batch.map(ours(worker))),
  );
  const all = [theirs, single, batched];
  const batches = Array.from({ length: inputs.length / BATCH }, (_, i) =>
    inputs.slice(i * BATCH, (i + 1) * BATCH),
  );
  await takeTurns(all, batches, WARM_UP_ROUNDS, (name, batch, results) => {
    if (batch.some(({ balance }, i) => results[i] !== BigInt(balance)))
      throw new Error(`Wrong result from ${name}.`);
  });
  await Promise.all([inline.close(), worker.close()]);
  return [
    ...timeRows(all, BATCH, 'a proof'),
    atLeast(`${form}: speed-up in-thread, one by one`, ratio(theirs, single), 5, '×'),
    atLeast(`${form}: speed-up in a worker, as a batch`, ratio(theirs, batched), 5, '×'),
  ];
}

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
      return { root: keccak_256(nodes[0]), address, nodes, balance: `0x${toHex(balance)}` };
    });
  },

  async measure(claims) {
    // Through JSON, so that the strings are laid out as those of a real reply are.
    const asHex = (nodes: Uint8Array[]) =>
      JSON.parse(JSON.stringify(nodes.map((node) => `0x${toHex(node)}`)));
    const sizes = claims.map(({ nodes }) => concat(...nodes).length);
    return [
      { what: 'Account proof size (generated), bytes', figure: format(median(sizes)) },
      ...(await compare(
        'Hex',
        claims.map((claim) => ({ ...claim, accountProof: asHex(claim.nodes) })),
      )),
      ...(await compare(
        'Bytes',
        claims.map((claim) => ({ ...claim, accountProof: claim.nodes })),
      )),
    ];
  },
} satisfies Suite<Claim[]>;
