/** One ExistenceProof: hashes it up to a root, and notes which way it turns at each node. */
import { invalid, pastLimit } from '../runtime/batch';
import { copy32, copyWords } from '../runtime/bytes';
import { isIavlStep } from './ics23-iavl';
import { hashLeaf } from './ics23-leaf';
import { Dialect, Spec, digest, equal, startsWith } from './ics23-spec';
import { Reader, Span, lengthOf, span, startOf } from './protobuf';

/** The bounds that spec.ts puts on a spec: 1,024 steps; a prefix and 16 children of up to 255 bytes each. */
const MAX_DEPTH = 1024;
const NODE = memory.data(17 * 256, 16);

const PATH_READER = memory.data(8, 8);
const STEP_READER = memory.data(8, 8);

/** The place of a path in one node. Branches count in key order. */
@unmanaged
export class Turn {
  branch: u8;
  /** The first later branch that is not empty, or the number of children. */
  nextBranch: u8;
  hasEarlierBranch: bool;
}

/** The fields, then the root, then the turns. */
export const PATH_SIZE = 64 + 32 + 4 * MAX_DEPTH;

@unmanaged
export class Path {
  key: Span;
  value: Span;
  leaf: Span;
  steps: Span;
  /** In a compressed proof, the spans of the steps that `steps` gives the indexes of; else 0. */
  table: Span;
  depth: u32;
  isGiven: bool;

  get root(): usize {
    return changetype<usize>(this) + 64;
  }

  /** Level 0 is just above the leaf. */
  turn(level: u32): Turn {
    return changetype<Turn>(this.root + 32 + 4 * level);
  }

  read(message: Span, table: Span): bool {
    const reader = changetype<Reader>(PATH_READER).open(message);
    this.isGiven = message != 0;
    this.table = table;
    this.key = reader.bytes(1);
    this.value = reader.bytes(2);
    this.leaf = reader.bytes(3);
    this.steps = table != 0 ? reader.bytes(4) : reader.repeated(4);
    return reader.close();
  }

  /** Sets `root`, `depth` and the turns. */
  climb(spec: Spec): bool {
    if (!hashLeaf(spec, this.leaf, this.key, this.value, this.root)) return false;
    const reader = changetype<Reader>(PATH_READER);
    const table = this.table;

    let depth: u32 = 0;
    for (reader.open(this.steps); reader.hasMore; depth++) {
      if (depth == spec.maxDepth) return pastLimit('TOO_DEEP: a path has more steps than the spec allows');
      if (table == 0) reader.bytes(4);
      else if (<usize>reader.varint() >= lengthOf(table) >> 3) {
        return invalid('STEP_INDEX: a compressed path names a step that is not in the table');
      }
    }
    if (!reader.close()) return false;
    if (depth < spec.minDepth) return invalid('TOO_SHALLOW: a path has fewer steps than the spec requires');
    this.depth = depth;

    reader.open(this.steps);
    for (let level: u32 = 0; level < depth; level++) {
      const step = table == 0 ? reader.bytes(4) : load<Span>(startOf(table) + 8 * reader.varint());
      if (!this.ascend(spec, step, level)) return false;
    }
    return true;
  }

  private ascend(spec: Spec, step: Span, level: u32): bool {
    const reader = changetype<Reader>(STEP_READER).open(step);
    const hash = reader.uint(1);
    const prefix = reader.bytes(2);
    const suffix = reader.bytes(3);
    if (!reader.close()) return false;
    if (hash != spec.innerHash) return invalid('STEP_HASH: a step is not hashed as the spec says');

    // The suffix alone fixes the child's position, so one node cannot be read in two ways.
    const childSize = <usize>spec.childSize;
    const prefixLength = lengthOf(prefix);
    const suffixLength = lengthOf(suffix);
    let position = <usize>spec.children - 1;
    let rest = suffixLength;
    for (; rest >= childSize && position > 0; rest -= childSize) position--;
    if (rest != 0) return invalid("STEP_SUFFIX: a step's suffix is not a possible number of whole siblings");
    const siblingBytes = position * childSize;
    if (prefixLength < siblingBytes + spec.minPrefix || prefixLength > siblingBytes + spec.maxPrefix) {
      return invalid("STEP_PREFIX_LENGTH: a step's prefix does not fit the child's position");
    }

    copyWords(NODE, startOf(prefix), prefixLength);
    copy32(NODE + prefixLength, this.root);
    copyWords(NODE + prefixLength + 32, startOf(suffix), suffixLength);
    const node = span(NODE, prefixLength + 32 + suffixLength);
    if (startsWith(node, spec.leafPrefix)) return invalid('LEAF_AS_STEP: a step begins as a leaf does');
    if (
      spec.dialect == Dialect.Iavl
        ? !isIavlStep(prefix, level + 1, siblingBytes)
        : spec.dialect == Dialect.Tendermint && load<u8>(NODE) != 1
    ) {
      return invalid("STEP_PREFIX: a step's prefix is not that of an inner node at its height");
    }
    noteTurn(spec, this.turn(level), position, prefix, suffix);
    digest(hash, node, this.root);
    return true;
  }
}

function noteTurn(spec: Spec, turn: Turn, position: usize, prefix: Span, suffix: Span): void {
  const branch = spec.branchAt(position);
  turn.branch = <u8>branch;
  if (spec.emptyChildLength == 0) {
    turn.nextBranch = <u8>(branch + 1);
    turn.hasEarlierBranch = branch != 0;
    return;
  }
  turn.nextBranch = spec.children;
  turn.hasEarlierBranch = false;
  const size = <usize>spec.childSize;
  for (let other: usize = 0; other < spec.children; other++) {
    if (other == position) continue;
    const sibling =
      other < position
        ? startOf(prefix) + lengthOf(prefix) - (position - other) * size
        : startOf(suffix) + (other - position - 1) * size;
    if (equal(span(sibling, size), spec.emptyChild)) continue;
    const otherBranch = spec.branchAt(other);
    if (otherBranch < branch) turn.hasEarlierBranch = true;
    else if (otherBranch < turn.nextBranch) turn.nextBranch = <u8>otherBranch;
  }
}
