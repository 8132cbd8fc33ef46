import { expect, test } from 'vitest';
import { memoryStore } from '../../../src/store/index.js';
import { skipPointers, verifyExtension } from '../../../src/systems/keybase/index.js';
import { hashOf, hashesNeeded, skipPath, skips } from '../../reference/keybase.js';
import { codeOf, connect, devnet, engine, failure } from './client-support.js';
import { digest, pack } from './kernel-support.js';

/** Roots 1 to `last`. `kept` gives those that are taken from another history as they are. */
function history(last: number, salt: number, kept: (seqno: number) => unknown = () => undefined) {
  const roots: any[] = [];
  const hashes = (seqnos: bigint[]) => seqnos.map((seqno) => hashOf(roots[Number(seqno)]));
  for (let seqno = 1; seqno <= last; seqno++) {
    const list = seqno === 1 ? null : hashOf(hashes(skips(BigInt(seqno))));
    roots[seqno] = kept(seqno) ?? [1, 1, seqno, digest(salt), list, null];
  }
  const root = (seqno = BigInt(last)) => ({ seqno, root: hashOf(roots[Number(seqno)]) });
  const extension = (from: bigint, to: bigint) =>
    pack([hashes(hashesNeeded(from, to)), skipPath(from, to).map((seqno) => roots[Number(seqno)])]);
  return { roots, root, extension, lookup: () => null };
}

const honest = history(6, 1);
/** Root 7 points to the honest 6, and to a 4 that the honest 6 does not point to. */
const spliced = history(7, 2, (seqno) => ([1, 6].includes(seqno) ? honest.roots[seqno] : undefined));

test('a root that keeps our head but rewrites what came before is refused after a reload', async () => {
  const claim = { from: honest.root(), to: spliced.root(), proof: spliced.extension(6n, 7n) };
  await verifyExtension(claim, { engine });
  const [net, store] = [devnet(), memoryStore()];
  const visit = (calls) => connect(net, { calls, store, trust: skipPointers(honest.root(1n)) }).sync();
  await visit(honest);
  const error = await failure(visit(spliced));
  expect(error.code).toBe('INVALID_PROOF');
  expect(error.message).toMatch(/other roots before it/);
  expect((await visit(history(13, 1))).height).toBe(13n);
});

test('a root before the checkpoint is proven against the checkpoint', async () => {
  const client = connect(devnet(), { calls: spliced, trust: skipPointers(honest.root()) });
  expect(await codeOf(client.at(4).get('00'.repeat(16)))).toBe('INVALID_PROOF');
});
