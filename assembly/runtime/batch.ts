/**
 * The calling convention that every kernel shares (the host's side is src/engine/kernel-host.ts).
 *
 * Memory:  static data | jobs, written by the host | SLACK | results, growing upward | SLACK
 * A field is a little-endian u32 length and that many bytes.
 * A job is a field that holds an operation byte, then its arguments as fields.
 * A result is a field that holds a status byte, then the answer or the reason for a refusal.
 *
 * The runtime allocates nothing and keeps only the results. A kernel may keep state in its static data (iden3
 * keeps derived constants and a memo of hashes), provided that no job, refused or not, changes a later answer.
 */

/** Lets word-sized copies run a little past the end of what they copy. */
const SLACK: usize = 64;

const enum Status {
  Done = 0,
  Invalid = 1,
  Incomplete = 2,
  PastLimit = 3,
  Unsupported = 4,
}

let nextArgument: usize = 0;
let jobEnd: usize = 0;
let resultsEnd: usize = 0;
let capacity: usize = 0;
let status: Status = Status.Done;
let reason: string = '';

/** The length of what `argument()` returned last. */
export let argumentLength: usize = 0;

function ensure(end: usize): void {
  if (end + SLACK <= capacity) return;
  const missingPages = <i32>((end + SLACK + 0xffff) >> 16) - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) unreachable();
  capacity = (<usize>memory.size()) << 16;
}

/** Where the host writes `size` bytes of jobs. */
export function reserve(size: usize): usize {
  ensure(__heap_base + size);
  return __heap_base;
}

/** Runs the jobs and returns the address of one field that holds all their results. */
export function runJobs(size: usize, perform: (operation: u8) => void): usize {
  const jobsEnd = __heap_base + size;
  resultsEnd = jobsEnd + SLACK;
  const results = beginField();
  for (let job = __heap_base; job < jobsEnd; job = jobEnd) {
    const length = <usize>load<u32>(job);
    if (jobsEnd - job < 5 || length == 0 || length > jobsEnd - job - 4) unreachable();
    jobEnd = job + 4 + length;
    nextArgument = job + 5;
    status = Status.Done;
    const result = beginField();
    emitByte(0);
    perform(load<u8>(job + 4));
    if (status != Status.Done) {
      resultsEnd = result + 4;
      emitByte(<u8>status);
      for (let i = 0; i < reason.length; i++) emitByte(<u8>reason.charCodeAt(i));
    }
    endField(result);
  }
  endField(results);
  return results;
}

export function hasArgument(): bool {
  return nextArgument < jobEnd;
}

/** The job's next argument. The host frames them, so a bad frame is our bug and traps. */
export function argument(): usize {
  if (jobEnd - nextArgument < 4) unreachable();
  const start = nextArgument + 4;
  argumentLength = <usize>load<u32>(nextArgument);
  if (argumentLength > jobEnd - start) unreachable();
  nextArgument = start + argumentLength;
  return start;
}

export function fixedArgument(length: usize): usize {
  const start = argument();
  if (argumentLength != length) unreachable();
  return start;
}

/** Makes room for `length` more bytes of the answer, and returns their address. */
export function emitSpace(length: usize): usize {
  const start = resultsEnd;
  resultsEnd += length;
  ensure(resultsEnd);
  return start;
}

export function emitByte(byte: u8): void {
  store<u8>(emitSpace(1), byte);
}

export function emitBytes(from: usize, length: usize): void {
  memory.copy(emitSpace(length), from, length);
}

export function beginField(): usize {
  return emitSpace(4);
}

export function endField(field: usize): void {
  store<u32>(field, <u32>(resultsEnd - field - 4));
}

export function emitField(from: usize, length: usize): void {
  store<u32>(emitSpace(4), <u32>length);
  emitBytes(from, length);
}

/** Takes back everything emitted at or after `address`. */
export function rewind(address: usize): void {
  resultsEnd = address;
}

// Refusals discard the answer. `why` is "RULE: words for people". They return false, for `return invalid(..)`.

function refuse(kind: Status, why: string): bool {
  if (status == Status.Done) {
    status = kind;
    reason = why;
  }
  return false;
}

export function invalid(why: string): bool {
  return refuse(Status.Invalid, why);
}

export function incomplete(why: string): bool {
  return refuse(Status.Incomplete, why);
}

export function pastLimit(why: string): bool {
  return refuse(Status.PastLimit, why);
}

export function unsupported(why: string): bool {
  return refuse(Status.Unsupported, why);
}
