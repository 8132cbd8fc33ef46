// The old commit info: every store's name and root, which together hash to the app hash.
import { ripemd160 } from '@noble/hashes/legacy.js';
import { invalidProof } from '../../../common/errors.js';
import { merkleRoot } from '../../../cometbft/merkle.js';
import { compareBytes, concat, equalBytes } from '../../../common/bytes.js';
import { ProtoMessage } from '../../../common/protobuf-reader.js';
import { bytesField, messageField } from '../../../common/protobuf-writer.js';
import { decodeOp, digest, prefixed, requireAtMost, unprefixed, zigzag } from './amino.js';

const VERSION_TAG = 8;

export interface StoreInfo {
  readonly name: Uint8Array;
  readonly version: bigint;
  readonly hash: Uint8Array;
}

export type InfoHash = 'sha256' | 'ripemd160';

export function fewStores<T>(stores: readonly T[]): readonly T[] {
  requireAtMost(stores.length, 1024, 'TOO_MANY_STORES', 'stores');
  return stores;
}

/** Nodes send this op both with and without a length prefix. */
export function decodeStoreInfos(data: Uint8Array): StoreInfo[] {
  return decodeOp(unprefixed(data) ?? data, (proof) =>
    fewStores(proof.repeated(1)).map((bytes) => {
      const info = new ProtoMessage(bytes);
      const commit = info.message(2).message(1);
      return { name: info.bytes(1), version: commit.int(1), hash: commit.bytes(2) };
    }),
  );
}

function shortTreeRoot(hashes: readonly Uint8Array[]): Uint8Array {
  if (hashes.length === 1) return hashes[0]!;
  const half = Math.ceil(hashes.length / 2);
  return digest(20, ...[hashes.slice(0, half), hashes.slice(half)].map(shortTreeRoot).map(prefixed));
}

/** Up to SDK 0.25. */
function shortAppHash(sorted: readonly StoreInfo[], infoHash: InfoHash): Uint8Array {
  const leaves = sorted.map(({ name, version, hash }) => {
    const versionField = version ? [Uint8Array.of(VERSION_TAG), zigzag(version)] : [];
    const core = prefixed(messageField(1, ...versionField, bytesField(2, hash)));
    return digest(20, prefixed(name), prefixed(infoHash === 'sha256' ? digest(20, core) : ripemd160(core)));
  });
  return shortTreeRoot(leaves);
}

/** SDK 0.36 to 0.39. */
function longAppHash(sorted: readonly StoreInfo[]): Uint8Array {
  return merkleRoot(
    sorted.map(({ name, hash }) => concat(prefixed(name), prefixed(digest(32, digest(32, hash))))),
  );
}

/** The proven root of `store`: empty if the store is. */
export function provenStoreRoot(
  appHash: Uint8Array,
  infoHash: InfoHash,
  store: Uint8Array,
  infos: readonly StoreInfo[],
): Uint8Array {
  const sorted = [...infos].sort((a, b) => compareBytes(a.name, b.name));
  if (sorted.some(({ name }, i) => i > 0 && equalBytes(name, sorted[i - 1]!.name))) {
    throw invalidProof('DUPLICATE_STORE', 'it lists a store twice');
  }
  const info = sorted.find(({ name }) => equalBytes(name, store));
  if (!info) throw invalidProof('STORE_MISSING', 'it does not list the store');
  if (!equalBytes(appHash.length === 20 ? shortAppHash(sorted, infoHash) : longAppHash(sorted), appHash)) {
    throw invalidProof('APP_HASH_MISMATCH', 'its stores lead to another app hash');
  }
  return info.hash;
}
