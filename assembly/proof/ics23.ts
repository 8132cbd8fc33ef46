/** An ICS-23 CommitmentProof: picks the entry that speaks of a key, and judges it. */
import { emitSpace, incomplete, invalid, rewind } from '../runtime/batch';
import { compareBytes, equal32 } from '../runtime/bytes';
import { leaveNoGap } from './ics23-absence';
import { PATH_SIZE, Path } from './ics23-path';
import { Spec, digest, equal } from './ics23-spec';
import { Reader, Span, lengthOf, malformed, span, startOf } from './protobuf';

/** What `verifyProof` found: the key's own leaf, or else its neighbours. */
export const found = changetype<Path>(memory.data(PATH_SIZE, 8));
export const left = changetype<Path>(memory.data(PATH_SIZE, 8));
export const right = changetype<Path>(memory.data(PATH_SIZE, 8));

const LIST_READER = memory.data(8, 8);
const ENTRY_READER = memory.data(8, 8);
const KEY_HASH = memory.data(40, 8);
const OTHER_HASH = memory.data(40, 8);

/** The key in question, and the same as the tree orders it. */
let key: Span = 0;
let orderedKey: Span = 0;

/** A whole plain proof has the same fields as one entry of a batch. */
function readEntry(entry: Span, table: Span): bool {
  const reader = changetype<Reader>(ENTRY_READER).open(entry);
  const existence = reader.bytes(1);
  const absence = reader.bytes(2);
  if (!reader.close()) return false;
  if ((existence == 0) == (absence == 0)) return malformed();
  // The key that an absence names is bound by no hash, so it is skipped.
  reader.open(absence).bytes(1);
  const leftProof = reader.bytes(2);
  const rightProof = reader.bytes(3);
  return (
    reader.close() &&
    found.read(existence, table) &&
    left.read(leftProof, table) &&
    right.read(rightProof, table)
  );
}

function compareToKey(spec: Spec, path: Path): i32 {
  const other = digest(spec.orderHash, path.key, OTHER_HASH);
  return compareBytes(startOf(other), lengthOf(other), startOf(orderedKey), lengthOf(orderedKey));
}

function speaksOfKey(spec: Spec): bool {
  if (found.isGiven) return equal(found.key, key);
  return (!left.isGiven || compareToKey(spec, left) < 0) && (!right.isGiven || compareToKey(spec, right) > 0);
}

/** Lists a compressed proof's steps in the free space after the results. */
function indexSteps(steps: Span): Span {
  const reader = changetype<Reader>(LIST_READER).open(steps);
  const start = emitSpace(0);
  while (reader.hasMore) store<Span>(emitSpace(8), reader.bytes(2));
  return span(start, emitSpace(0) - start);
}

/** Reads the first entry that speaks of the key; failing that the first of all, to tell unsound from silent. */
function readBatch(spec: Spec, batch: Span, isCompressed: bool): bool {
  const reader = changetype<Reader>(LIST_READER).open(batch);
  const entries = reader.repeated(1);
  const steps = isCompressed ? reader.repeated(2) : 0;
  if (!reader.close()) return false;
  const table = isCompressed ? indexSteps(steps) : 0;

  let chosen: Span = 0;
  for (reader.open(entries); reader.hasMore;) {
    const entry = reader.bytes(1);
    if (!readEntry(entry, table)) return false;
    if (chosen == 0 && speaksOfKey(spec)) chosen = entry;
  }
  return readEntry(chosen != 0 ? chosen : reader.open(entries).bytes(1), table);
}

function readProof(spec: Spec, proof: Span): bool {
  const reader = changetype<Reader>(LIST_READER).open(proof);
  const plain = reader.bytes(3);
  const batch = plain != 0 ? plain : reader.bytes(4);
  if (batch == 0) return readEntry(proof, 0);
  return reader.close() && readBatch(spec, batch, plain == 0);
}

function reaches(spec: Spec, path: Path, root: usize): bool {
  if (!path.isGiven) return true;
  return (
    path.climb(spec) &&
    (equal32(path.root, root) || invalid('ROOT_MISMATCH: it does not lead to the trusted root'))
  );
}

/** No leaf or node hashes to the hash of nothing, nor to the mark of an empty child. */
function isEmptyTree(spec: Spec, root: usize): bool {
  const bytes = span(root, 32);
  return equal(bytes, spec.emptyChild) || equal(bytes, digest(spec.innerHash, 0, OTHER_HASH));
}

/** On success either `found` is given, or the key is absent and `left` and `right` are its neighbours. */
export function verifyProof(spec: Spec, proof: Span, root: usize, wanted: Span): bool {
  key = wanted;
  orderedKey = digest(spec.orderHash, wanted, KEY_HASH);
  const scratch = emitSpace(0);
  if (!readProof(spec, proof)) return false;
  if (!reaches(spec, found, root) || !reaches(spec, left, root) || !reaches(spec, right, root)) return false;
  rewind(scratch);

  if (found.isGiven) return speaksOfKey(spec) || incomplete('OTHER_KEY: it proves another key');
  if (!left.isGiven && !right.isGiven) {
    return (
      isEmptyTree(spec, root) ||
      invalid('NO_NEIGHBOUR: it claims an absence with no neighbour, in a tree that is not empty')
    );
  }
  if (!leaveNoGap(spec, left, right)) return false;
  return speaksOfKey(spec) || incomplete('OTHER_GAP: the key does not lie between the neighbours');
}
