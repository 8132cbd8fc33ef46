/**
 * Reads protobuf as encoders write it: known fields only, in ascending order, with the shortest varints.
 * Anything else stops the reader, and `close` then refuses the message.
 */
import { invalid } from '../runtime/batch';

/** An address in the low half and a length in the high half. 0 is a missing field, which reads as empty. */
export type Span = u64;

export function span(start: usize, length: usize): Span {
  return (<u64>start) | ((<u64>length) << 32);
}

export function startOf(bytes: Span): usize {
  return <usize>bytes;
}

export function lengthOf(bytes: Span): usize {
  return <usize>(bytes >> 32);
}

export function malformed(): bool {
  return invalid('MALFORMED: it is not the protobuf of an ICS-23 CommitmentProof');
}

@unmanaged
export class Reader {
  /** Past `end` once something is wrong. */
  at: usize;
  end: usize;

  open(message: Span): Reader {
    this.at = startOf(message);
    this.end = startOf(message) + lengthOf(message);
    return this;
  }

  get hasMore(): bool {
    return this.at < this.end;
  }

  /** Below 2^28: no length, index or enum is larger. */
  varint(): u32 {
    return this.hasMore && load<u8>(this.at) < 0x80 ? load<u8>(this.at++) : this.longVarint();
  }

  private longVarint(): u32 {
    let value: u32 = 0;
    for (let shift: u32 = 0; shift < 28 && this.hasMore; shift += 7) {
      const byte = <u32>load<u8>(this.at++);
      value |= (byte & 0x7f) << shift;
      if (byte >= 0x80) continue;
      if (byte != 0 || shift == 0) return value;
      break;
    }
    this.at = this.end + 1;
    return 0;
  }

  uint(field: u32): u32 {
    return this.takeTag(field << 3) ? this.varint() : 0;
  }

  bytes(field: u32): Span {
    if (!inline.always(this.takeTag((field << 3) | 2))) return 0;
    const length = <usize>inline.always(this.varint());
    const start = this.at;
    this.at += length;
    return this.at <= this.end ? span(start, length) : 0;
  }

  /** Every occurrence of a repeated field, tags included, for another reader to open. */
  repeated(field: u32): Span {
    const start = this.at;
    while (this.bytes(field) != 0);
    return this.at <= this.end ? span(start, this.at - start) : 0;
  }

  close(): bool {
    return this.at == this.end || malformed();
  }

  private takeTag(tag: u32): bool {
    if (!this.hasMore || <u32>load<u8>(this.at) != tag) return false;
    this.at++;
    return true;
  }
}
