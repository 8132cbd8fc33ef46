import { readFileSync } from 'node:fs';
import { vector } from '../../support/vectors.js';

export interface Item {
  key: string;
  value: string;
  entry: string;
  proof: string;
}

export interface Store {
  root: string;
  shardRoots?: string[];
  /** In key order, from guard to guard. */
  live: Item[];
  replaced: Item[];
  absent: string[];
}

export const stores: Record<'sharded' | 'single', Store> = JSON.parse(
  readFileSync(new URL('../../fixtures/moeingads/go-stores.json', import.meta.url), 'utf8'),
);

/** What an honest server sends: the last entry at or before the key. */
export function replyFor({ live, shardRoots }: Store, key: string) {
  const { entry, proof } = live.findLast((item) => item.key <= key)!;
  return { entry, proof, shardRoots };
}

/** Claims, each with its value in hex, `null`, or the reason for its refusal. */
export function fixtureCases() {
  return Object.values(stores).flatMap((store) => {
    const { root, shardRoots } = store;
    const honest = (key: string) => ({ root, key, ...replyFor(store, key) });
    return [
      ...store.live.slice(1, -1).map(({ key, value }) => ({ claim: honest(key), expected: value })),
      ...store.absent.map((key) => ({ claim: honest(key), expected: null })),
      ...store.replaced.map((item) => ({ claim: { ...item, root, shardRoots }, expected: 'INACTIVE' })),
    ];
  });
}

export function vectorCases(): ReturnType<typeof fixtureCases> {
  return vector('moeingads/proofs.json').trees.flatMap(({ shardRoot: root, proofs }: any) =>
    proofs.flatMap(({ key, value, entry, proof, active }: any) => [
      { claim: { root, key, entry, proof }, expected: active ? value : 'INACTIVE' },
      { claim: { root, key: `${key}00`, entry, proof }, expected: active ? null : 'INACTIVE' },
    ]),
  );
}
