// A plain TypeScript verifier of MKVS proofs, versions 0 and 1: the kernel's twin in tests, and the
// benchmark's baseline. So it is written to be quick as well: one pass, CBOR read in place, no tree built.
import { sha512_256 } from '@noble/hashes/sha2.js';

/** SHA-512/256 in the first 32 bytes of a new array of at most 64. The input is reused after the call. */
export type Hash = (bytes: Uint8Array) => Uint8Array;
export type Verdict = { value: Uint8Array | null } | 'incomplete';

const MAX_DEPTH = 128;
const EMPTY = sha512_256(new Uint8Array());
const [LEAF, INTERNAL, NO_LEAF] = [0, 1, 2];
const [ENTRY_NODE, ENTRY_HASH] = [1, 2];
const [CBOR_UINT, CBOR_BYTES, CBOR_ARRAY, CBOR_MAP, CBOR_NULL] = [0, 2, 4, 5, 0xf6];

const cborText = (text: string) => Uint8Array.of(0x60 + text.length, ...new TextEncoder().encode(text));
const [V, ENTRIES, UNTRUSTED_ROOT] = ['v', 'entries', 'untrusted_root'].map(cborText);

let scratch = new Uint8Array(1 << 14); // holds any internal node; grows for a large leaf

function check(condition: boolean, problem: string) {
  if (!condition) throw new Error(`Invalid proof: ${problem}`);
}

class ProofReader {
  verdict: Verdict = 'incomplete';
  private at = 0;
  private version = 0;
  private entriesLeft = 0;

  constructor(
    private readonly proof: Uint8Array,
    private readonly key: Uint8Array,
    private readonly hash: Hash,
  ) {}

  verify(root: Uint8Array) {
    check(root.length === 32, 'the root is not 32 bytes');
    const fields = this.cborHead(CBOR_MAP);
    check(fields === 2 || fields === 3, 'wrong number of fields');
    if (fields === 3) {
      this.field(V);
      this.version = this.cborHead(CBOR_UINT);
      check(this.version <= 1, 'unknown version');
    }
    this.field(ENTRIES);
    this.entriesLeft = this.cborHead(CBOR_ARRAY);
    const computed = this.subtree(0, 0, true);
    check(this.entriesLeft === 0, 'unused entries');
    this.field(UNTRUSTED_ROOT);
    check(this.cborHead(CBOR_BYTES) === 32, 'untrusted_root is not 32 bytes');
    const claimedAt = this.skip(32);
    check(this.at === this.proof.length, 'trailing bytes');
    check(this.holds(claimedAt, root) && this.holds(claimedAt, computed, 32), 'it leads to another root');
  }

  /** Reads one entry and those under it, and returns their hash. `onPath`: the key's lookup comes here. */
  private subtree(depth: number, bitDepth: number, onPath: boolean): Uint8Array {
    check(depth <= MAX_DEPTH, 'too deep');
    check(this.entriesLeft-- > 0, 'too few entries');
    if (this.proof[this.at] === CBOR_NULL) {
      this.at++;
      if (onPath) this.verdict = { value: null };
      return EMPTY;
    }
    const end = this.cborHead(CBOR_BYTES) + this.at;
    const entry = this.byte();
    if (entry === ENTRY_HASH) {
      check(end - this.at === 32, 'a hash entry of the wrong length');
      return this.proof.subarray(this.skip(32), end);
    }
    check(entry === ENTRY_NODE, 'unknown entry kind');
    const kind = this.byte();
    if (kind === INTERNAL) return this.internal(end, depth, bitDepth, onPath);
    check(kind === LEAF, 'unknown node kind');
    return this.leaf(end, onPath);
  }

  private internal(end: number, depth: number, bitDepth: number, onPath: boolean) {
    const headAt = this.at - 1;
    const labelBits = this.u16();
    this.skip((labelBits + 7) >> 3);
    const headEnd = this.at;

    const bits = bitDepth + labelBits;
    const keyBits = this.key.length * 8;
    if (onPath && keyBits < bits) this.verdict = { value: null };
    const toLeaf = onPath && keyBits === bits;
    const toChild = onPath && keyBits > bits;
    const toRight = toChild && (this.key[bits >> 3] & (0x80 >> (bits & 7))) !== 0;

    let leaf: Uint8Array = EMPTY;
    const slot = this.byte();
    if (slot === LEAF && this.version === 0) leaf = this.leaf(end, toLeaf);
    else {
      check(slot === NO_LEAF && this.at === end, 'a malformed internal node');
      if (this.version === 1) leaf = this.subtree(depth + 1, bits, toLeaf);
      else if (toLeaf) this.verdict = { value: null };
    }
    const left = this.subtree(depth + 1, bits, toChild && !toRight);
    const right = this.subtree(depth + 1, bits, toRight);

    const length = this.copy(headAt, headEnd, 0);
    scratch.set(leaf, length);
    scratch.set(left, length + 32);
    scratch.set(right, length + 64);
    return this.hash(scratch.subarray(0, length + 96));
  }

  private leaf(end: number, onPath: boolean) {
    const start = this.at;
    const keyLength = this.u16();
    const keyAt = this.skip(keyLength);
    const valueAt = this.skip(this.u16() + this.u16() * 0x10000);
    check(this.at === end, 'a malformed leaf');
    if (onPath) {
      const found = keyLength === this.key.length && this.holds(keyAt, this.key);
      this.verdict = { value: found ? new Uint8Array(this.proof.subarray(valueAt, end)) : null };
    }
    // The hashed form is the encoded one with the key's length widened to four bytes.
    const length = 5 + end - keyAt;
    if (scratch.length < length) scratch = new Uint8Array(length);
    this.copy(start - 1, keyAt, 0);
    scratch[3] = scratch[4] = 0;
    scratch.set(this.proof.subarray(keyAt, end), 5);
    return this.hash(scratch.subarray(0, length));
  }

  private copy(from: number, end: number, to: number) {
    while (from < end) scratch[to++] = this.proof[from++];
    return to;
  }

  private holds(at: number, expected: Uint8Array, length = expected.length) {
    for (let i = 0; i < length; i++) if (this.proof[at + i] !== expected[i]) return false;
    return true;
  }

  private skip(length: number) {
    const start = this.at;
    this.at += length;
    check(this.at <= this.proof.length, 'cut short');
    return start;
  }

  private byte() {
    return this.proof[this.skip(1)];
  }

  private u16() {
    return this.byte() | (this.byte() << 8);
  }

  private field(name: Uint8Array) {
    check(this.holds(this.skip(name.length), name), 'an unexpected field');
  }

  private cborHead(major: number) {
    const first = this.byte();
    const info = first & 31;
    check(first >> 5 === major && info <= 26, 'an unexpected CBOR item');
    if (info < 24) return info;
    const size = 1 << (info - 24);
    let value = 0;
    for (let i = 0; i < size; i++) value = value * 256 + this.byte();
    check(value >= (size === 1 ? 24 : 2 ** (4 * size)), 'a CBOR integer not in its shortest form');
    return value;
  }
}

/** What a CBOR proof says about `key` under `root`. Throws if it is invalid. Like upstream, it compares no labels. */
export function referenceVerify(
  root: Uint8Array,
  key: Uint8Array,
  proofBytes: Uint8Array,
  hash: Hash = sha512_256,
): Verdict {
  const reader = new ProofReader(proofBytes, key, hash);
  reader.verify(root);
  return reader.verdict;
}
