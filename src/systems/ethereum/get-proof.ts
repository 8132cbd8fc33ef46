/** Takes the nodes out of an `eth_getProof` result. Its other fields are only claims, and are not read. */
import { isBytes } from '@noble/hashes/utils.js';
import { toHex } from '../../common/bytes.js';
import { type MerklightError, invalidProof, proofPastLimit } from '../../common/errors.js';
import { isRecord } from '../../common/input.js';
import type { SlotProof } from './kernel.js';

/** A path of 64 nibbles has at most 65 nodes, and a full branch is 532 bytes. */
const MAX_NODES = 128;
const MAX_NODE_BYTES = 1024;

// Constants, because engines index those faster. The scratch arrays have room to overrun.
const PAIRS = /* @__PURE__ */ new Uint16Array(MAX_NODE_BYTES + 8);
const DECODED = /* @__PURE__ */ new Uint8Array(MAX_NODE_BYTES + 8);
/** For each pair of characters, its byte plus 256; 0 if it is not hex. */
const TABLE = /* @__PURE__ */ new Uint16Array(1 << 16);
let writer: { encoder: InstanceType<typeof TextEncoder>; text: Uint8Array } | undefined;

/** Room for the nodes of an account and a few slots. */
const SCRATCH = /* @__PURE__ */ new Uint8Array(32 << 10);

/** Gives room for the decoded nodes of one list. */
type Allocate = (length: number) => Uint8Array;

/**
 * For nodes that go straight to the engine: they last only until the next reply is parsed this way.
 * A new buffer for each proof would cost a third as much as hashing it.
 */
export function borrowScratch(): Allocate {
  let used = 0;
  return (length) =>
    used + length > SCRATCH.length ? new Uint8Array(length) : SCRATCH.subarray(used, (used += length));
}

const malformed = (why: string): MerklightError => invalidProof('MALFORMED', why);

function prepare(): NonNullable<typeof writer> {
  const text = new Uint8Array(PAIRS.buffer);
  const digits = '0123456789abcdefABCDEF';
  for (const high of digits) {
    for (const low of digits) {
      text.set([high.charCodeAt(0), low.charCodeAt(0)]);
      TABLE[PAIRS[0]!] = 256 + parseInt(high + low, 16);
    }
  }
  return { encoder: new TextEncoder(), text };
}

/** For hosts with no `setFromHex`. A character at a time, this would cost more than hashing the node. */
function decodeByTable(hex: string, bytes: Uint8Array): boolean {
  const { encoder, text } = (writer ??= prepare());
  const { read, written } = encoder.encodeInto(hex, text);
  const end = hex.length >> 1;
  const start = end - bytes.length;
  // The last turn may read three pairs too many: make them "00".
  PAIRS[end] = PAIRS[end + 1] = PAIRS[end + 2] = 0x3030;
  let valid = 256;
  for (let i = start; i < end; i += 4) {
    valid &= DECODED[i] = TABLE[PAIRS[i]!]!;
    valid &= DECODED[i + 1] = TABLE[PAIRS[i + 1]!]!;
    valid &= DECODED[i + 2] = TABLE[PAIRS[i + 2]!]!;
    valid &= DECODED[i + 3] = TABLE[PAIRS[i + 3]!]!;
  }
  bytes.set(DECODED.subarray(start, end));
  return valid !== 0 && read === hex.length && written === read;
}

/** Fills `bytes` from the end of `hex`. False if that is not hex. */
function decodeHex(hex: string, bytes: Uint8Array & { setFromHex?(digits: string): unknown }): boolean {
  if (!bytes.setFromHex) return decodeByTable(hex, bytes);
  try {
    bytes.setFromHex(hex.slice(hex.length - 2 * bytes.length));
    return true;
  } catch {
    return false;
  }
}

function nodeLength(node: unknown, name: string): number {
  let length = 0.5;
  if (typeof node === 'string') length = node.length / 2 - (/^0x/i.test(node) ? 1 : 0);
  else if (isBytes(node)) length = node.length;
  if (length % 1) throw malformed(`a node in ${name} is not hex`);
  if (length > MAX_NODE_BYTES)
    throw proofPastLimit('NODE_TOO_LARGE', `a node is over ${MAX_NODE_BYTES} bytes`);
  return length;
}

/** Nodes that are bytes already are not copied. */
function toNodes(list: unknown, name: string, allocate: Allocate): Uint8Array[] {
  // Go servers write an empty list as null.
  if (list === null) return [];
  if (!Array.isArray(list)) throw malformed(`${name} is not a list of nodes`);
  if (list.length > MAX_NODES) throw proofPastLimit('TOO_MANY_NODES', `${name} has over ${MAX_NODES} nodes`);
  const lengths: number[] = [];
  let hexBytes = 0;
  for (const node of list) {
    const length = nodeLength(node, name);
    lengths.push(length);
    if (typeof node === 'string') hexBytes += length;
  }
  // One allocation for them all: each costs about as much as decoding a node.
  const room = allocate(hexBytes);
  let at = 0;
  return lengths.map((length, i) => {
    const node = list[i] as string | Uint8Array;
    if (typeof node !== 'string') return node;
    const bytes = room.subarray(at, (at += length));
    if (!decodeHex(node, bytes)) throw malformed(`a node in ${name} is not hex`);
    return bytes;
  });
}

/** Servers pad and shorten the keys that they echo, so keys are compared as numbers. */
function slotNumber(key: string | Uint8Array): string {
  return (typeof key === 'string' ? key : toHex(key)).replace(/^(0x)?0*/i, '').toLowerCase();
}

function slotProofs(entries: unknown, slots: readonly Uint8Array[], allocate: Allocate): SlotProof[] {
  if (!Array.isArray(entries)) throw malformed('storageProof is not a list');
  const proofs = new Map<string, unknown>();
  for (const entry of entries) {
    if (!isRecord(entry) || !(typeof entry.key === 'string' || isBytes(entry.key)))
      throw malformed('an entry of storageProof has no key');
    proofs.set(slotNumber(entry.key), entry.proof);
  }
  // A slot that was left out gets no nodes, which the kernel accepts only where there is no storage.
  return slots.map((slot) => ({
    slot,
    proof: toNodes(proofs.get(slotNumber(slot)) ?? null, 'storageProof', allocate),
  }));
}

/** The last two arguments of `proveAccount`, for the 32-byte slots that the caller asked about. */
export function parseProofReply(
  reply: unknown,
  slots: readonly Uint8Array[],
  allocate: Allocate = (length) => new Uint8Array(length),
): [accountProof: Uint8Array[], slots: SlotProof[]] {
  if (!isRecord(reply)) throw malformed('it is not a result of eth_getProof');
  const accountProof = toNodes(reply.accountProof, 'accountProof', allocate);
  return [accountProof, slots.length ? slotProofs(reply.storageProof ?? [], slots, allocate) : []];
}
