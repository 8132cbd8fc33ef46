/** The MoeingADS kernel. src/systems/moeingads/kernel.ts makes the calls. */
import { isActive, joinShards, twigHolds } from '../proof/twig';
import { entryKey, entryNextKey, entrySerial, entryValue, lengthOf, readEntry } from '../proof/twig-entry';
import {
  argument,
  argumentLength,
  emitField,
  fixedArgument,
  hasArgument,
  incomplete,
  invalid,
  runJobs,
} from '../runtime/batch';
import { compareBytes, equal32 } from '../runtime/bytes';

export { reserve } from '../runtime/batch';

const enum Operation {
  Lookup,
  Link,
}

function isInItsShard(treeRoot: usize, shardRoots: usize): bool {
  const shard = lengthOf(entryKey) == 8 ? (<usize>load<u8>(entryKey, 7)) >> 5 : 0;
  if (equal32(treeRoot, shardRoots + 32 * shard)) return true;
  // Guards have no value, and begin in the first and last shard whatever their keys are.
  return (
    lengthOf(entryValue) == 0 && (equal32(treeRoot, shardRoots) || equal32(treeRoot, shardRoots + 7 * 32))
  );
}

/** Takes (root, entry, proof, [shard roots]), and says whether the entry is current under that root. */
function takeLiveEntry(): bool {
  const root = fixedArgument(32);
  const entry = argument();
  const entrySize = argumentLength;
  const proof = argument();
  const proofSize = argumentLength;
  const shardRoots = hasArgument() ? argument() : 0;
  if (shardRoots && argumentLength != 8 * 32)
    return invalid('SHARD_COUNT: a store has 8 shard roots of 32 bytes');

  if (!twigHolds(proof, proofSize, entry, entrySize)) return false;
  const treeRoot = proof + proofSize - 32;
  if (!equal32(root, shardRoots ? joinShards(shardRoots) : treeRoot)) {
    return invalid(
      shardRoots
        ? 'ROOT_MISMATCH: the shard roots do not hash to the trusted root'
        : 'ROOT_MISMATCH: the proof is for another root; the root of a sharded store needs shardRoots',
    );
  }
  if (!readEntry(entry, entrySize)) return false;
  if (entrySerial != load<u64>(proof)) return invalid('SERIAL_MISMATCH: the entry has another serial number');
  if (shardRoots && !isInItsShard(treeRoot, shardRoots)) {
    return invalid('SHARD_MISMATCH: the proof does not end at the root of the shard that holds its key');
  }
  return isActive(proof) || invalid('INACTIVE: the entry was overwritten or deleted, or is a filler');
}

/**
 * Both take (key, root, entry, proof, [shard roots]), of the entry that holds the key or spans it.
 * Lookup -> the value as a field, or nothing for an absence. Link -> the entry's key, value and next key as fields.
 */
function perform(operation: u8): void {
  const key = argument();
  const keyLength = argumentLength;
  if (!takeLiveEntry()) return;
  const order = compareBytes(key, keyLength, entryKey, lengthOf(entryKey));
  const toNext = compareBytes(key, keyLength, entryNextKey, lengthOf(entryNextKey));
  if (order < 0 || (order > 0 && toNext >= 0)) {
    incomplete('OTHER_KEY: the entry neither holds this key nor spans it');
  } else if (toNext == 0 && lengthOf(entryValue) == 0) {
    incomplete('GUARD: this key is the end guard, which is not data');
  } else if (operation == Operation.Link) {
    emitField(entryKey, lengthOf(entryKey));
    emitField(entryValue, lengthOf(entryValue));
    emitField(entryNextKey, lengthOf(entryNextKey));
  } else if (order == 0) {
    emitField(entryValue, lengthOf(entryValue));
  }
}

export function run(size: usize): usize {
  return runJobs(size, perform);
}
