/** An endpoint's unproven list of a range's keys. It decides only which proofs are fetched early. */
import { withTimeout } from '../../common/async.js';
import { compareBytes, equalBytes } from '../../common/bytes.js';
import { ProtoMessage } from '../../common/protobuf-reader.js';
import { type KeyRange, prefixEnd } from '../../common/range.js';
import { unusable } from '../../rpc/http.js';
import type { Link, Pool } from '../../rpc/pool.js';
import { fromBase64, queryStore } from './rpc.js';

const MAX_BYTES = 1 << 20;
const MAX_KEYS = 4096;
const MAX_KEY_LENGTH = 512;
const PATIENCE_MS = 1500;

/** The longest prefix of `start` that every key in the range has. */
function sharedPrefix({ start, end }: KeyRange): Uint8Array {
  for (let length = Math.min(start.length, MAX_KEY_LENGTH); length > 0; length--) {
    const past = prefixEnd(start.subarray(0, length));
    if (!past || (end && compareBytes(end, past) <= 0)) return start.subarray(0, length);
  }
  return start.subarray(0, 0);
}

/** In the range's own direction. Any failure gives an empty list, and is held against nobody. */
export async function fetchHints(
  pool: Pool,
  store: string,
  height: bigint,
  range: KeyRange,
  caller: AbortSignal,
): Promise<Uint8Array[]> {
  const { start, end, reverse } = range;
  const data = sharedPrefix(range);
  const peer = pool.peers.find(({ health }) => health === 'ok');
  if (!data.length || !peer) return [];
  const list = async (link: Link): Promise<Uint8Array[]> => {
    const query = { path: `/store/${store}/subspace`, data, height, prove: false };
    const pairs = new ProtoMessage(fromBase64((await queryStore(link, query, MAX_BYTES)).value)).repeated(1);
    return pairs.slice(0, MAX_KEYS).map((pair) => new ProtoMessage(pair).bytes(1));
  };
  const listed = await withTimeout(
    PATIENCE_MS,
    () => unusable('It is slow.'),
    caller,
    (signal) => pool.hear(peer, (link) => list(link).catch(() => []), signal),
  ).catch(() => []);
  const keys = listed
    .filter(
      (key) =>
        key.length <= MAX_KEY_LENGTH && compareBytes(key, start) >= 0 && (!end || compareBytes(key, end) < 0),
    )
    .sort(compareBytes)
    .filter((key, i, all) => i === 0 || !equalBytes(key, all[i - 1]!));
  return reverse ? keys.reverse() : keys;
}
