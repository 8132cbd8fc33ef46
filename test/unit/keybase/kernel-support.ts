import { decode, encode } from '@msgpack/msgpack';
import { sha256 } from '@noble/hashes/sha2.js';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { verify, verifyExtension } from '../../../src/systems/keybase/verify.js';
import {
  PRODUCTION,
  blind,
  hashNode,
  hashOf,
  hashesNeeded,
  shortest,
  skipPath,
  skips,
} from '../../reference/keybase.js';
import { engine, refusalOf, shown } from '../oasis/kernel-support.js';

export { engine, refusalOf, shown };

export const pack = (value: unknown) => encode(value, { useBigInt64: true });
export const unpack = (bytes: Uint8Array): any => decode(bytes.slice(), { useBigInt64: true });
export const digest = (label: unknown) => sha256(utf8(String(label)));

/** `value <hex>`, `absent` or `<code> <reason>`. A trap is thrown. */
export const outcome = (claim: any) => verify(claim, { engine }).then(({ value }) => shown(value), refusalOf);

/** As `outcome`, and `extends` for a plain extension. */
export const extensionOutcome = (claim: any) =>
  verifyExtension(claim, { engine }).then(
    (result: any) => (result ? shown(result.value) : 'extends'),
    refusalOf,
  );

export function edited(claim: any, edit: (decoded: any) => unknown) {
  const decoded = unpack(claim.proof);
  edit(decoded);
  return { ...claim, proof: pack(decoded) };
}

/** Proofs between any two seqnos, over a one-key tree. Roots off the path are opaque, so none need exist. */
export function sparseHistory(first: bigint, last: bigint) {
  const [key, value, secret] = [
    digest('key').slice(0, PRODUCTION.keyLength),
    digest('value'),
    digest('secret'),
  ];
  const tree = hashNode(2, [[key, blind(secret, value)]]);
  const roots = new Map<bigint, Uint8Array>();
  const rootAt = (seqno: bigint) => roots.get(seqno) ?? digest(seqno);
  const metadataAt = (seqno: bigint) => {
    const metadata = [
      1,
      1,
      shortest(seqno),
      tree,
      seqno > 1n ? hashOf(skips(seqno).map(rootAt)) : null,
      null,
    ];
    roots.set(seqno, hashOf(metadata));
    return metadata;
  };
  const [start, ...path] = [first, ...skipPath(first, last)].map(metadataAt);
  const hashes = hashesNeeded(first, last).map(rootAt);
  const ends = { from: { seqno: first, root: rootAt(first) }, to: { seqno: last, root: rootAt(last) } };
  const keyProof = [secret, null, [], path.length ? [1, 1, 0, null, null, null] : start];
  return {
    plain: { ...ends, proof: pack([hashes, path]) },
    withKey: { ...ends, key, value, proof: pack([keyProof, [hashes, path.slice(0, -1)]]) },
    proven: `value ${toHex(value)}`,
    lastMetadata: path.at(-1)!,
  };
}
