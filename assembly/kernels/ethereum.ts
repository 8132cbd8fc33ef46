/** The Ethereum kernel. src/systems/ethereum/kernel.ts makes the calls. */
import { keccak256 } from '../hash/keccak';
import { EMPTY_ROOT, findValue, valueEnd, valueStart } from '../proof/mpt';
import { isHash, isInteger, isList, itemEnd, itemStart, readItem, readWhole } from '../proof/rlp';
import {
  argument,
  argumentLength,
  emitByte,
  emitBytes,
  emitSpace,
  fixedArgument,
  hasArgument,
  invalid,
  runJobs,
} from '../runtime/batch';

export { reserve } from '../runtime/batch';

const enum Operation {
  Hash,
  Lookup,
  Account,
}

const PATH = memory.data(32, 16);

/** (message...) -> their hashes, back to back */
function hashAll(): void {
  while (hasArgument()) {
    const message = argument();
    keccak256(message, argumentLength, emitSpace(32));
  }
}

/** (root, path, proof) -> the value, or nothing for an absence */
function lookup(): void {
  const root = fixedArgument(32);
  const path = argument();
  if (findValue(root, path, argumentLength)) emitBytes(valueStart, valueEnd - valueStart);
}

/** The state and storage tries place a key by its hash. */
function findHashed(root: usize, keyLength: usize): bool {
  keccak256(fixedArgument(keyLength), keyLength, PATH);
  return findValue(root, PATH, 32);
}

function emitItem(): void {
  emitByte(<u8>(itemEnd - itemStart));
  emitBytes(itemStart, itemEnd - itemStart);
}

function badAccount(): bool {
  return invalid('BAD_ACCOUNT: the leaf is not [nonce, balance, storage root, code hash]');
}

/** Emits the four fields of the account that was found. */
function emitAccount(): bool {
  if (!readWhole(valueStart, valueEnd)) return false;
  if (!isList) return badAccount();
  for (let i = 0, at = itemStart; i < 4; i++, at = itemEnd) {
    if (at == valueEnd) return badAccount();
    if (!readItem(at, valueEnd)) return false;
    if (!(i < 2 ? isInteger() : isHash())) return badAccount();
    emitItem();
  }
  return itemEnd == valueEnd || badAccount();
}

function emitSlot(): bool {
  if (!readWhole(valueStart, valueEnd)) return false;
  if (!isInteger()) return invalid('BAD_SLOT: a storage leaf is not an integer of at most 256 bits');
  emitItem();
  return true;
}

/**
 * (root, address, proof, [slot, proof]...) -> a byte, 1 if the account exists; if so its four fields; then the
 * value of each slot. Fields and values stand behind a one-byte length.
 */
function readAccount(): void {
  if (!findHashed(fixedArgument(32), 20)) return;
  const exists = valueStart != valueEnd;
  emitByte(exists ? 1 : 0);
  if (exists && !emitAccount()) return;
  // An account ends with two hashes, each behind a one-byte head.
  const storageRoot = exists ? valueEnd - 65 : EMPTY_ROOT;
  while (hasArgument()) {
    if (!findHashed(storageRoot, 32)) return;
    if (valueStart == valueEnd) emitByte(0);
    else if (!emitSlot()) return;
  }
}

function perform(operation: u8): void {
  if (operation == Operation.Hash) hashAll();
  else if (operation == Operation.Lookup) lookup();
  else readAccount();
}

export function run(size: usize): usize {
  return runJobs(size, perform);
}
