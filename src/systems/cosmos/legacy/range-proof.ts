// IAVL's RangeProof: a run of neighbouring leaves, and the paths that tie them to the root.
import { compareBytes, equalBytes } from '../../../common/bytes.js';
import { MerklightError, invalidProof } from '../../../common/errors.js';
import { ProtoMessage } from '../../../common/protobuf-reader.js';
import { decodeOp, digest, prefixed, requireAtMost, unprefixed, zigzag } from './amino.js';

const MAX_DEPTH = 128;
const MAX_LEAVES = 4096;

/** An inner node. The child on the path is the empty one. */
interface Step {
  /** Height, size and version, as they are hashed. */
  readonly head: readonly Uint8Array[];
  readonly left: Uint8Array;
  readonly right: Uint8Array;
}

interface Leaf {
  readonly key: Uint8Array;
  readonly valueHash: Uint8Array;
  readonly version: bigint;
  /** Top first: from the root for the first leaf, from an earlier right-hand sibling for the others. */
  readonly path: readonly Step[];
}

function readStep(node: ProtoMessage, hashLength: number): Step {
  const [left, right] = [node.bytes(4), node.bytes(5)];
  if (left.length && right.length)
    throw invalidProof('BOTH_CHILDREN', 'a node on a path gives both children');
  if (left.length + right.length !== hashLength) {
    throw invalidProof('BAD_HASH_LENGTH', `a sibling's hash is not ${hashLength} bytes long`);
  }
  // Height alone is zigzag on the wire. At height 0, a leaf could pass for an inner node.
  const height = node.uint(1);
  if (height === 0n || height & 1n || height > 254n) {
    throw invalidProof('BAD_HEIGHT', "an inner node's height is not from 1 to 127");
  }
  return { head: [height >> 1n, node.int(2), node.int(3)].map(zigzag), left, right };
}

function readLeaves(proof: ProtoMessage, hashLength: number): Leaf[] {
  const [first, later, leaves] = [proof.repeated(1), proof.repeated(2), proof.repeated(3)];
  requireAtMost(leaves.length, MAX_LEAVES, 'TOO_MANY_LEAVES', 'leaves');
  if (!leaves.length && !first.length && !later.length) return [];
  if (later.length + 1 !== leaves.length)
    throw invalidProof('PATH_COUNT', 'it does not have one path per leaf');
  return leaves.map((bytes, i) => {
    const nodes = i ? new ProtoMessage(later[i - 1]!).repeated(1) : first;
    requireAtMost(nodes.length, MAX_DEPTH, 'TOO_DEEP', 'nodes on a path');
    const leaf = new ProtoMessage(bytes);
    const valueHash = leaf.bytes(2);
    if (valueHash.length !== hashLength) {
      throw invalidProof('BAD_HASH_LENGTH', `a value's hash is not ${hashLength} bytes long`);
    }
    const path = nodes.map((node) => readStep(new ProtoMessage(node), hashLength));
    return { key: leaf.bytes(1), valueHash, version: leaf.int(3), path };
  });
}

function fold({ key, valueHash, version, path }: Leaf): Uint8Array {
  const { length } = valueHash;
  return path.reduceRight(
    (child, { head, left, right }) =>
      digest(length, ...head, ...(left.length ? [left, child] : [child, right]).map(prefixed)),
    digest(length, ...[0n, 1n, version].map(zigzag), prefixed(key), prefixed(valueHash)),
  );
}

const isLeftmost = ({ path }: Leaf): boolean => path.every(({ left }) => !left.length);

/** Checks that the leaves are neighbours under `root`. True if the last is the last of the tree. */
function checkRun(root: Uint8Array, leaves: readonly Leaf[]): boolean {
  // Subtrees to the right of the leaves so far, nearest last.
  const unopened = root.length ? [root] : [];
  for (const [i, leaf] of leaves.entries()) {
    const subtree = unopened.pop();
    if (!subtree) throw invalidProof('LEFTOVER', 'it has leaves past the end of the tree');
    if (i && !isLeftmost(leaf)) throw invalidProof('NOT_LEFTMOST', 'a later path skips leaves');
    if (i && compareBytes(leaves[i - 1]!.key, leaf.key) >= 0) {
      throw invalidProof('KEY_ORDER', 'its keys do not ascend');
    }
    if (!equalBytes(fold(leaf), subtree)) {
      throw i
        ? invalidProof('SUBTREE_MISMATCH', 'a later leaf is not in the next subtree')
        : invalidProof('ROOT_MISMATCH', 'it leads to another root');
    }
    for (const { right } of leaf.path) if (right.length) unopened.push(right);
  }
  return !unopened.length;
}

/** Throws unless `key` has `value`, or with `null` is absent. An empty `root` is that of an empty tree. */
export function checkRangeProof(
  root: Uint8Array,
  hashLength: number,
  key: Uint8Array,
  value: Uint8Array | null,
  data: Uint8Array,
): void {
  const body = unprefixed(data);
  if (!body) throw invalidProof('MALFORMED', 'its length prefix does not match its length');
  const leaves = decodeOp(body, (proof) => readLeaves(proof, hashLength));
  const reachesEnd = checkRun(root, leaves);

  const at = leaves.findIndex((leaf) => compareBytes(leaf.key, key) >= 0);
  const next = leaves[at];
  if (next && equalBytes(next.key, key)) {
    if (!value) throw invalidProof('KEY_PRESENT', 'it shows that the key is present, but no value was given');
    if (equalBytes(next.valueHash, digest(hashLength, value))) return;
    throw invalidProof('VALUE_MISMATCH', 'the key has another value');
  }
  if (!(next ? at > 0 || isLeftmost(next) : reachesEnd)) {
    throw new MerklightError('INCOMPLETE_PROOF', 'The proof does not cover the key.');
  }
  if (value) throw invalidProof('KEY_ABSENT', 'it shows that the key is absent, but a value was given');
}
