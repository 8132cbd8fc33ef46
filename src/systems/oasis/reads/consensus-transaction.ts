/** Whether a consensus block holds a transaction, proven by the data hash in its header. */
import { sha256, sha512_256 } from '@noble/hashes/sha2.js';
import { isBytes } from '@noble/hashes/utils.js';
import { type Proven, type ReadOptions, signalsOf } from '../../../client/reader.js';
import { verifiedHeader } from '../../../cometbft/headers.js';
import { merkleRoot } from '../../../cometbft/merkle.js';
import { inScope } from '../../../common/async.js';
import { equalBytes } from '../../../common/bytes.js';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  copyBytes,
  requireObject,
  toUnsigned,
} from '../../../common/input.js';
import { callNode, decodeCbor } from '../rpc.js';
import { HASH_LENGTH } from './keys.js';
import { type OasisReader, requireTree } from './view.js';

export interface ConsensusTransaction {
  /** Its place in the block, from 0. */
  index: number;
  /** The signed transaction, as CBOR. */
  bytes: Uint8Array;
}

/** Hashes the whole list, because a Merkle path could prove neither an absence nor an index. */
export function verifyTransactions(dataHash: Uint8Array, reply: Uint8Array): Uint8Array[] {
  const list = decodeCbor<{ transactions?: unknown }>(reply).transactions ?? [];
  const isList = Array.isArray(list) && list.every(isBytes);
  if (isList && equalBytes(merkleRoot(list.map((bytes) => sha256(bytes))), dataHash)) return list;
  throw new MerklightError('INVALID_PROOF', 'Its transactions are not those of that block.', {
    reason: isList ? 'ROOT_MISMATCH' : 'MALFORMED',
  });
}

/**
 * The transaction with this hash (SHA-512/256 of its bytes) in block `height`, or `null` if it is proven not to be
 * there. A transaction in a block may still have failed. `head` is the one in that block's header, so its height
 * is `height - 1`. It needs `cometbft` trust, and raises `UNSUPPORTED` under any other.
 */
export async function getConsensusTransaction(
  client: OasisReader,
  where: { height: IntegerLike; hash: BytesLike },
  options?: ReadOptions,
): Promise<Proven<ConsensusTransaction | null>> {
  const { lifetime, services, trust } = requireTree(client, 'consensus', 'getConsensusTransaction');
  requireObject(where, '{ height, hash }');
  const hash = copyBytes(where.hash, 'hash', HASH_LENGTH);
  const height = toUnsigned(where.height, 'height', 63);
  if (!height) throw invalidInput('height must be at least 1.');
  return inScope(signalsOf(lifetime, options), async ({ signal }) => {
    const { dataHash, appHash, time } = await verifiedHeader(client, height, signal);
    const all = await services.pool.prove(
      async (link) =>
        verifyTransactions(dataHash, await callNode(link, 'Consensus/GetTransactionsWithProofs', height)),
      signal,
    );
    const index = all.findIndex((bytes) => equalBytes(sha512_256(bytes), hash));
    return {
      value: index < 0 ? null : { index, bytes: all[index]! },
      head: { root: appHash, height: height - 1n, time: Number(time / 1_000_000n), trust: trust.name },
    };
  });
}
