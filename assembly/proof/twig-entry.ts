/** An entry of a MoeingADS or OnvaKV log. */
import { invalid } from '../runtime/batch';

/** The header, the end of the escape list, three lengths and three i64s. */
const LEAST_SIZE: usize = 44;
/** ff fe fd fc fc fd fe ff, which starts an entry in the file and so is stored as zeros inside one. */
const MARKER: u64 = 0xfffefdfcfcfdfeff;

// What `readEntry` found.
export let entryKey: usize = 0;
export let entryValue: usize = 0;
export let entryNextKey: usize = 0;
export let entrySerial: u64 = 0;

/** Each of the three strings follows its length. */
export function lengthOf(text: usize): usize {
  return <usize>load<u32>(text - 4);
}

/** Returns where the strings start, or 0 after a refusal. */
function restoreMarkers(entry: usize, stringsEnd: usize): usize {
  let listEnd = entry + 4;
  while (listEnd + 4 <= stringsEnd && load<i32>(listEnd) != -1) listEnd += 4;
  if (listEnd + 4 > stringsEnd) {
    invalid('ESCAPE_LIST: the list of escapes has no end');
    return 0;
  }
  let free = <u64>listEnd + 4;
  for (let item = entry + 4; item < listEnd; item += 4) {
    const at = <u64>entry + 8 + <u64>load<u32>(item);
    if (at < free || at + 8 > <u64>stringsEnd || load<u64>(<usize>at) != 0) {
      invalid('ESCAPE: escapes must name runs of 8 zeros within the strings, in order');
      return 0;
    }
    store<u64>(<usize>at, MARKER);
    free = at + 8;
  }
  return listEnd + 4;
}

/** Undoes the escapes in place, so the entry must be hashed first. */
export function readEntry(entry: usize, size: usize): bool {
  const header = load<u32>(entry);
  const body = <usize>(header >> 8);
  if (body + 4 < LEAST_SIZE || size != body + 4 + <usize>(header & 0xff) * 8) {
    return invalid('ENTRY_SIZE: the entry is not as long as its header says, or is too short');
  }
  const stringsEnd = entry + 4 + body - 24;
  let at = restoreMarkers(entry, stringsEnd);
  if (!at) return false;
  for (let i = 0; i < 3; i++) {
    if (stringsEnd - at < 4 || lengthOf(at + 4) > stringsEnd - at - 4) {
      return invalid('ENTRY_STRING: a string runs past its place in the entry');
    }
    at += 4;
    if (i == 0) entryKey = at;
    else if (i == 1) entryValue = at;
    else entryNextKey = at;
    at += lengthOf(at);
  }
  entrySerial = load<u64>(stringsEnd, 16);
  return at == stringsEnd || invalid('ENTRY_TRAILING: bytes are left over after the next key');
}
