import type { TreeNode } from '../../../cache/node.js';
import { EMPTY } from '../nodes.js';

type NodeTest = (id: string | null) => boolean;

/** A root may name one node in many places, and then has far more paths than nodes. No node at all passes. */
function onceForEachNode(test: (id: string) => boolean): NodeTest {
  const known = new Map<string, boolean>();
  return (id) => {
    if (!id) return true;
    if (!known.has(id)) known.set(id, test(id));
    return known.get(id)!;
  };
}

/** Whether verified chunks add up to the whole tree. It remembers only the nodes at the chunks' edges. */
export class Coverage {
  readonly #root: string;
  readonly #whole = new Set([EMPTY]);
  /** The children of nodes that were seen with a part left out. */
  readonly #partial = new Map<string, TreeNode['children']>();

  constructor(root: string) {
    this.#root = root;
  }

  add(nodes: ReadonlyMap<string, TreeNode>): void {
    const isWholeHere: NodeTest = onceForEachNode((id) => {
      const children = nodes.get(id)?.children;
      if (!children) return false;
      const whole = children.filter(isWholeHere);
      if (whole.length === children.length) return true;
      this.#partial.set(id, children);
      for (const child of whole) if (child) this.#whole.add(child);
      return false;
    });
    if (isWholeHere(this.#root)) this.#whole.add(this.#root);
  }

  get isComplete(): boolean {
    const isWhole: NodeTest = onceForEachNode(
      (id) => this.#whole.has(id) || (this.#partial.get(id)?.every(isWhole) ?? false),
    );
    return isWhole(this.#root);
  }
}
