/** Reads Flow's proof encodings, strictly. Integers are big-endian. */
import { invalid, pastLimit } from '../runtime/batch';
import { bitAt } from '../runtime/bytes';

const SINGLE: u64 = 7;
const BATCH: u64 = 8;
const MAX_PROOFS: u64 = 65536;
/** An interim hash stands behind its u16 length. */
export const INTERIM_SIZE: usize = 34;

let at: usize = 0;
let messageEnd: usize = 0;
let sound = true;

export let isBatch = false;
export let proofCount: u32 = 0;

// The proof that `readProof` read last.
export let steps: u32 = 0;
export let flags: usize = 0;
export let path: usize = 0;
export let value: usize = 0;
export let valueLength: usize = 0;
export let interims: usize = 0;
export let interimCount: u32 = 0;

/** The first refusal stands, and every later read gives 0. */
function demand(condition: bool, why: string): bool {
  if (!condition) sound = invalid(why);
  return sound;
}

function fits(length: u64, end: usize): bool {
  return demand(length <= <u64>(end - at), 'TRUNCATED: a field runs past the end of what holds it');
}

function readInteger(size: usize, end: usize): u64 {
  if (!fits(size, end)) return 0;
  let integer: u64 = 0;
  for (let i: usize = 0; i < size; i++) integer = (integer << 8) | load<u8>(at++);
  return integer;
}

/** Reads a length, and returns where the field behind it ends. */
function enter(size: usize, end: usize): usize {
  const length = readInteger(size, end);
  return fits(length, end) ? at + <usize>length : at;
}

function leave(end: usize): bool {
  return demand(at == end, 'TRAILING_BYTES: bytes follow the last field');
}

function readHash(end: usize): usize {
  const hashEnd = enter(2, end);
  demand(hashEnd - at == 32, 'HASH_LENGTH: a path or a hash is not 32 bytes long');
  at = hashEnd;
  return hashEnd - 32;
}

/** No hash covers a payload's key, so only its framing is read. */
function skipKey(end: usize): void {
  if (at == end) return;
  for (let parts = readInteger(2, end); parts > 0 && sound; parts--) {
    const partEnd = enter(4, end);
    readInteger(2, partEnd);
    at = partEnd;
  }
  leave(end);
}

function readPayload(end: usize): void {
  skipKey(enter(4, end));
  const valueEnd = enter(8, end);
  value = at;
  valueLength = valueEnd - at;
  at = valueEnd;
  leave(end);
}

/** Returns how many flags are set. */
function readFlags(end: usize): u32 {
  const flagsEnd = enter(1, end);
  const bits = <u32>(flagsEnd - at) * 8;
  flags = at;
  at = flagsEnd;
  demand(bits >= steps, 'SHORT_FLAGS: it has fewer flags than steps');
  let count: u32 = 0;
  for (let i: u32 = 0; i < bits; i++) {
    if (bitAt(flags, i) && demand(i < steps, 'STRAY_FLAG: a flag is set past the last step')) count++;
  }
  return count;
}

export function openProofs(message: usize, length: usize): bool {
  at = message;
  messageEnd = message + length;
  sound = true;
  demand(readInteger(2, messageEnd) == 0, 'VERSION: its encoding version is not 0');
  const type = readInteger(1, messageEnd);
  demand(type == SINGLE || type == BATCH, 'TYPE: it is neither a proof nor a batch proof');
  isBatch = type == BATCH;
  const count: u64 = isBatch ? readInteger(4, messageEnd) : 1;
  if (count > MAX_PROOFS) return pastLimit('TOO_MANY_PROOFS: a batch holds at most 65,536 proofs');
  proofCount = <u32>count;
  return sound;
}

export function readProof(): bool {
  const end = isBatch ? enter(8, messageEnd) : messageEnd;
  demand(
    readInteger(1, end) == 0x80,
    'INCLUSION_FLAG: its inclusion byte is not 0x80, as even that of an absence is',
  );
  steps = <u32>readInteger(1, end);
  const flagged = readFlags(end);
  path = readHash(end);
  readPayload(enter(8, end));
  interimCount = <u32>readInteger(1, end);
  demand(interimCount == flagged, 'INTERIM_COUNT: its hashes are not as many as its set flags');
  interims = at + 2;
  for (let i: u32 = 0; i < interimCount && sound; i++) readHash(end);
  return leave(end);
}

export function closeProofs(): bool {
  return leave(messageEnd);
}
