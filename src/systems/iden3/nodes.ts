/** Nodes as a Reverse Hash Service has them: the two or three elements that a hash was made from. */
import type { TreeFormat, TreeNode } from '../../cache/node.js';
import { concat, fromBinaryText, toBinaryText } from '../../common/bytes.js';
import type { Engine } from '../../engine/engine.js';
import { bytesElement, elementBytes, toElement } from './field.js';
import { hashElements } from './kernel.js';

export function idOf(hash: bigint): string {
  return toBinaryText(elementBytes(hash));
}

export function hashOf(id: string): bigint {
  return bytesElement(fromBinaryText(id));
}

export function elementsOf(body: Uint8Array): bigint[] {
  return Array.from({ length: body.length / 32 }, (_, i) => bytesElement(body.subarray(32 * i, 32 * i + 32)));
}

/** A leaf and an identity state look alike, so neither has children here: each of a state's trees is a root. */
function childrenOf(body: Uint8Array): (string | null)[] {
  return body.length === 64 ? elementsOf(body).map((hash) => (hash ? idOf(hash) : null)) : [];
}

export async function hashNode(engine: Engine, elements: readonly bigint[]): Promise<TreeNode> {
  const body = concat(...elements.map((element) => elementBytes(element)));
  return { id: idOf(await hashElements(engine, elements)), body, children: childrenOf(body) };
}

function storedElements(body: Uint8Array): bigint[] | undefined {
  if (body.length !== 64 && body.length !== 96) return undefined;
  try {
    return elementsOf(body).map((element) => toElement(element, 'A stored element'));
  } catch {
    return undefined;
  }
}

export function smtFormat(engine: Engine): TreeFormat {
  return {
    name: 'iden3',
    levels: 6,
    hash: (bodies) =>
      Promise.all(
        bodies.map(async (body) => {
          const elements = storedElements(body);
          return elements ? idOf(await hashElements(engine, elements)) : 'damaged';
        }),
      ),
    children: childrenOf,
    links(body, isRoot) {
      // A leaf's third element is 1.
      const roots = isRoot && body.length === 96 ? elementsOf(body) : [];
      return roots[2] === 1n ? [] : roots.filter(Boolean).map(idOf);
    },
    idOf,
  };
}
