/**
 * The CBOR around an Oasis proof: `{v?, entries: [bytes | null], untrusted_root}`, bare or inside a
 * reply's `{proof}`. Lengths must be definite and shortest, keys known and unique, and nothing may follow.
 */
import { invalid, pastLimit } from '../runtime/batch';
import { equal32 } from '../runtime/bytes';

const MAX_ENTRIES: u32 = 1 << 20;
const NULL: u8 = 0xf6;
/** The heads of a byte string of no bytes, and of one whose length is in the next byte. */
const TINY_BYTES: usize = 0x40;
const SHORT_BYTES: usize = 0x58;

const enum Major {
  Unsigned = 0,
  Bytes = 2,
  Text = 3,
  Array = 4,
  Map = 5,
}

export let version: u32 = 0;
/** The hash that the proof says it hangs from. Only ever compared with one that we trust. */
export let claimedRoot: usize = 0;
export let entriesLeft: u32 = 0;
export let entryLength: usize = 0;

let at: usize = 0;
let end: usize = 0;
let headValue: u32 = 0;

function malformed(): bool {
  return invalid('MALFORMED: it is not the CBOR of an Oasis proof');
}

function readHead(major: Major): bool {
  if (at >= end) return false;
  const first = <u32>load<u8>(at++);
  if (first >> 5 != <u32>major) return false;
  headValue = first & 31;
  if (headValue < 24) return true;
  if (headValue > 26) return false;
  const width = (<usize>1) << (headValue - 24);
  if (width > end - at) return false;
  headValue = 0;
  for (let i: usize = 0; i < width; i++) headValue = (headValue << 8) | load<u8>(at++);
  return headValue >= (width == 1 ? 24 : width == 2 ? 0x100 : 0x10000);
}

function skipString(major: Major): bool {
  if (!readHead(major) || <usize>headValue > end - at) return false;
  at += headValue;
  return true;
}

/** A quick way for the two heads of an entry under 256 bytes, as nearly all are. Looks two bytes ahead. */
function skipEntry(): bool {
  const first = <usize>load<u8>(at);
  const isShort = first == SHORT_BYTES;
  const length = select<usize>(load<u8>(at, 1), first - TINY_BYTES, isShort);
  const size = length + <usize>isShort + 1;
  const isUsual = isShort == length >= 24;
  if (!isUsual || size > end - at) return skipString(Major.Bytes);
  headValue = <u32>length;
  at += size;
  return true;
}

/** Steps over the text `name` if it comes next. */
function takeKey(name: string): bool {
  const length = <usize>name.length;
  if (end - at <= length || <usize>load<u8>(at) != 0x60 + length) return false;
  for (let i: usize = 0; i < length; i++) {
    if (<u16>load<u8>(at + 1 + i) != load<u16>(changetype<usize>(name) + 2 * i)) return false;
  }
  at += 1 + length;
  return true;
}

/** Checks the whole envelope, then stands before the first entry. */
export function openProof(proof: usize, length: usize): bool {
  at = proof;
  end = proof + length;
  if (!readHead(Major.Map)) return malformed();
  if (headValue == 1 && takeKey('proof') && !readHead(Major.Map)) return malformed();

  let firstEntry: usize = 0;
  let sawVersion = false;
  version = 0;
  claimedRoot = 0;
  for (let keys = headValue; keys > 0; keys--) {
    if (!firstEntry && takeKey('entries')) {
      if (!readHead(Major.Array)) return malformed();
      if (headValue > MAX_ENTRIES) return pastLimit('TOO_MANY_ENTRIES: it has more than 2^20 entries');
      entriesLeft = headValue;
      firstEntry = at;
      for (let i = entriesLeft; i > 0; i--) {
        if (at < end && load<u8>(at) == NULL) at++;
        else if (!inline.always(skipEntry())) return malformed();
      }
    } else if (!claimedRoot && takeKey('untrusted_root')) {
      if (!skipString(Major.Bytes) || headValue != 32) return malformed();
      claimedRoot = at - 32;
    } else if (!sawVersion && takeKey('v') && readHead(Major.Unsigned)) {
      version = headValue;
      sawVersion = true;
    } else return malformed();
  }
  if (!firstEntry || !claimedRoot) return malformed();
  if (at != end) return invalid('TRAILING_BYTES: bytes follow its end');
  if (version > 1) return invalid('UNKNOWN_VERSION: its version is neither 0 nor 1');
  at = firstEntry;
  return true;
}

export function claims(hash: usize): bool {
  return equal32(claimedRoot, hash);
}

/** The next entry's address, or 0 for null. Needs `entriesLeft > 0`; `openProof` checked the lengths. */
export function nextEntry(): usize {
  entriesLeft--;
  if (load<u8>(at) == NULL) {
    at++;
    return 0;
  }
  inline.always(skipEntry());
  entryLength = headValue;
  return at - entryLength;
}
