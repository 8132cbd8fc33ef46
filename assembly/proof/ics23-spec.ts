/** The shape of a tree, as src/systems/cosmos/spec.ts has checked and laid it out, and its hashing. */
import { sha256 } from '../hash/sha256';
import { sha512_256 } from '../hash/sha512-256';
import { Span, lengthOf, span, startOf } from './protobuf';

export const enum Hash {
  None = 0,
  Sha256 = 1,
  Sha512_256 = 6,
}

/** Rules for prefixes that a ProofSpec cannot state. */
export const enum Dialect {
  ExactLeafPrefix,
  OpenLeafPrefix,
  Iavl,
  Tendermint,
}

const FIXED_PART: usize = 18;

/** The fixed part is followed by the child order, the leaf prefix and the empty child. */
@unmanaged
export class Spec {
  minDepth: u16;
  maxDepth: u16;
  leafHash: u8;
  prehashKey: u8;
  prehashValue: u8;
  lengthOp: u8;
  innerHash: u8;
  childSize: u8;
  minPrefix: u8;
  maxPrefix: u8;
  /** The hash by which keys are ordered. */
  orderHash: u8;
  dialect: u8;
  children: u8;
  leafPrefixLength: u8;
  emptyChildLength: u16;

  /** The rank in key order of the child that is hashed at `position`. */
  branchAt(position: usize): u32 {
    return load<u8>(changetype<usize>(this) + FIXED_PART + position);
  }

  get leafPrefix(): Span {
    return span(changetype<usize>(this) + FIXED_PART + this.children, this.leafPrefixLength);
  }

  get emptyChild(): Span {
    return span(startOf(this.leafPrefix) + this.leafPrefixLength, this.emptyChildLength);
  }
}

/** Writes 32 bytes to `to`, and returns them; with `Hash.None`, returns the message. */
export function digest(hash: u32, message: Span, to: usize): Span {
  if (hash == Hash.None) return message;
  if (hash == Hash.Sha256) sha256(startOf(message), lengthOf(message), to);
  else if (hash == Hash.Sha512_256) sha512_256(startOf(message), lengthOf(message), to);
  else unreachable();
  return span(to, 32);
}

export function startsWith(bytes: Span, prefix: Span): bool {
  if (lengthOf(bytes) < lengthOf(prefix)) return false;
  for (let i: usize = 0; i < lengthOf(prefix); i++) {
    if (load<u8>(startOf(bytes) + i) != load<u8>(startOf(prefix) + i)) return false;
  }
  return true;
}

export function equal(a: Span, b: Span): bool {
  return lengthOf(a) == lengthOf(b) && startsWith(a, b);
}
