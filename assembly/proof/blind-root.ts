/** merkletree2's RootMetadata: [version, encoding, seqno, top node's hash, skip list's hash, add-ons]. */
import { sha512_256 } from '../hash/sha512-256';
import { emitSpace, rewind } from '../runtime/batch';
import { cursor, readBin, readOptionalHash, readStruct, readUnsigned, refuse, skipNil } from './msgpack';
import { writeHash, writeRaw, writeUnsigned } from './msgpack-writer';

/** The fields as read: addresses within the proof, 0 for nil. A verifier replaces those that it works out. */
@unmanaged
export class Metadata {
  seqno: u64 = 0;
  treeHash: usize = 0;
  skipsHash: usize = 0;
  /** Opaque, so kept with its msgpack head. */
  addOns: usize = 0;
  addOnsLength: usize = 0;
}

export function readMetadata(into: Metadata): void {
  readStruct(6);
  if (readUnsigned() != 1) refuse('ROOT_VERSION: its root metadata is not of version 1');
  if (readUnsigned() != 1) refuse('ENCODING_TYPE: its tree is not of encoding type 1, blinded SHA-512/256');
  into.seqno = readUnsigned();
  if (into.seqno >> 63) refuse('MALFORMED: a seqno is past 2^63 - 1');
  into.treeHash = readOptionalHash();
  into.skipsHash = readOptionalHash();
  into.addOns = cursor;
  if (!skipNil()) readBin();
  into.addOnsLength = cursor - into.addOns;
}

export function hashMetadata(metadata: Metadata, digest: usize): void {
  const start = emitSpace(80 + metadata.addOnsLength);
  // An array of six, version 1, encoding 1.
  store<u32>(start, 0x010196);
  let end = writeUnsigned(start + 3, metadata.seqno);
  end = writeHash(writeHash(end, metadata.treeHash), metadata.skipsHash);
  end = writeRaw(end, metadata.addOns, metadata.addOnsLength);
  sha512_256(start, end - start, digest);
  rewind(start);
}
