/** A tree node whose hash we computed ourselves. */
export interface TreeNode {
  /** Its hash, as binary text. */
  readonly id: string;
  readonly body: Uint8Array;
  /** The ids of its children; `null` where there is none. */
  readonly children: readonly (string | null)[];
}

/** What the cache needs to know about a kind of tree. */
export interface TreeFormat {
  /** Part of every stored key. */
  readonly name: string;
  /** Levels to a stored subtree. More make fewer trips to the store, and larger records. */
  readonly levels: number;
  /** The hash of each body, as binary text. The bodies may be damaged. */
  hash(bodies: readonly Uint8Array[]): Promise<string[]>;
  /** Asked only of a body that hashed to an id that its parent, or the trusted root, names. */
  children(body: Uint8Array): (string | null)[];
  /** The roots of other trees that such a body names. `isRoot`: it is the trusted root's own. */
  links?(body: Uint8Array, isRoot: boolean): string[];
  /** The id of a root that is a number. */
  idOf?(root: bigint): string;
}

/** Where a walk stands: the node that it needs, and the subtree which that node is stored in. */
export interface Cursor {
  readonly id: string;
  readonly subtree: string;
  readonly level: number;
  /** The subtree that leads to this one. */
  readonly parent?: string | undefined;
}

export function rootCursor(id: string, parent?: string): Cursor {
  return { id, subtree: id, level: 0, parent };
}

export function childCursor(format: TreeFormat, parent: Cursor, id: string): Cursor {
  return parent.level + 1 < format.levels
    ? { id, subtree: parent.subtree, level: parent.level + 1, parent: parent.parent }
    : rootCursor(id, parent.subtree);
}
