import { startGo } from '../support/go.js';

export interface GoTree {
  adds: [string, string][];
  updates: [string, string][];
  root: string;
  dump: string;
  proofs: { key: string; value: string | null; json: any; binary: string }[];
}

/** Trees of the given sizes, and proofs from each, as go-merkletree-sql makes them. */
export async function goTrees(seed: number, proofs: number, sizes: number[]) {
  const args = [`-seed=${seed}`, `-proofs=${proofs}`, ...sizes.map(String)];
  const { ready, stop } = await startGo<GoTree[]>('iden3', args);
  await stop();
  return ready;
}

export const recordedTrees = () => goTrees(1, 6, [0, 1, 2, 16]);
