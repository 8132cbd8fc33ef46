/** Shows that no leaf lies between two neighbours. Both paths must already lead to the same root. */
import { invalid } from '../runtime/batch';
import { Path } from './ics23-path';
import { Spec } from './ics23-spec';

function keepsLeft(path: Path, levels: u32): bool {
  for (let level: u32 = 0; level < levels; level++) if (path.turn(level).hasEarlierBranch) return false;
  return true;
}

function keepsRight(spec: Spec, path: Path, levels: u32): bool {
  for (let level: u32 = 0; level < levels; level++) {
    if (path.turn(level).nextBranch != spec.children) return false;
  }
  return true;
}

/** From one root, the same turns reach the same node, so the turns are all that needs comparing. */
function areAdjacent(spec: Spec, left: Path, right: Path): bool {
  let leftLevel = left.depth;
  let rightLevel = right.depth;
  while (leftLevel > 0 && rightLevel > 0) {
    const leftTurn = left.turn(--leftLevel);
    const rightTurn = right.turn(--rightLevel);
    if (leftTurn.branch == rightTurn.branch) continue;
    return (
      leftTurn.nextBranch == rightTurn.branch &&
      keepsRight(spec, left, leftLevel) &&
      keepsLeft(right, rightLevel)
    );
  }
  return false;
}

/** Needs at least one neighbour. */
export function leaveNoGap(spec: Spec, left: Path, right: Path): bool {
  if (!left.isGiven) {
    return (
      keepsLeft(right, right.depth) || invalid("NOT_LEFTMOST: the only neighbour is not the tree's first key")
    );
  }
  if (!right.isGiven) {
    return (
      keepsRight(spec, left, left.depth) ||
      invalid("NOT_RIGHTMOST: the only neighbour is not the tree's last key")
    );
  }
  return (
    areAdjacent(spec, left, right) || invalid('NOT_ADJACENT: other keys may lie between the two neighbours')
  );
}
