// The RFC 6962 tree that CometBFT builds over header fields, validators and transactions.
import { sha256 } from '@noble/hashes/sha2.js';
import { concat, NO_BYTES } from '../common/bytes.js';

const leafHash = (item: Uint8Array): Uint8Array => sha256(concat(Uint8Array.of(0), item));
const parentHash = (left: Uint8Array, right: Uint8Array): Uint8Array =>
  sha256(concat(Uint8Array.of(1), left, right));

export function merkleRoot(items: readonly Uint8Array[]): Uint8Array {
  let level = items.map(leafHash);
  while (level.length > 1) {
    const above: Uint8Array[] = [];
    for (let i = 0; i < level.length; i += 2) {
      const right = level[i + 1];
      above.push(right ? parentHash(level[i]!, right) : level[i]!);
    }
    level = above;
  }
  return level[0] ?? sha256(NO_BYTES);
}

/**
 * The root over `item` at `index` of `total`, from its siblings, leaf end first; `undefined` if they do not
 * fit that place. A matching root proves the item. It does not prove `index` or `total`.
 */
export function rootFromAunts(
  item: Uint8Array,
  index: bigint | number,
  total: bigint | number,
  aunts: readonly Uint8Array[],
): Uint8Array | undefined {
  let at = BigInt(index);
  let last = BigInt(total) - 1n;
  if (at < 0n || at > last || last >> 63n) return undefined;
  let hash = leafHash(item);
  let used = 0;
  for (; last > 0n; at >>= 1n, last >>= 1n) {
    const isRight = (at & 1n) === 1n;
    if (!isRight && at === last) continue;
    const aunt = aunts[used++];
    if (aunt?.length !== 32) return undefined;
    hash = isRight ? parentHash(aunt, hash) : parentHash(hash, aunt);
  }
  return used === aunts.length ? hash : undefined;
}
