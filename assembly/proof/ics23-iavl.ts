/** An IAVL node begins with its height, size and version, as zigzag varints. */
import { Span, lengthOf, startOf } from './protobuf';

let at: usize = 0;
let end: usize = 0;

/** Negative if the number is, or if it is cut short or past 64 bits. */
function nextNumber(): i64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 64 && at < end; shift += 7) {
    const byte = <u64>load<u8>(at++);
    if (shift == 63 && byte > 1) break;
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) return value & 1 ? -1 : <i64>(value >> 1);
  }
  return -1;
}

function heightOf(prefix: Span): i64 {
  at = startOf(prefix);
  end = at + lengthOf(prefix);
  return nextNumber();
}

export function isIavlLeaf(prefix: Span): bool {
  return heightOf(prefix) == 0 && nextNumber() == 1 && nextNumber() >= 0 && at == end;
}

/** After the numbers come the left sibling, if there is one, and the child's length byte. */
export function isIavlStep(prefix: Span, level: u32, siblingBytes: usize): bool {
  return (
    heightOf(prefix) >= <i64>level && nextNumber() >= 0 && nextNumber() >= 0 && end - at == siblingBytes + 1
  );
}
