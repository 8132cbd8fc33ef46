import { hash } from 'node:crypto';
import { verify } from '../../../src/systems/moeingads/index.js';
import { referenceVerify, treeRootOf } from '../../reference/moeingads.js';
import { fromHex, hex, join } from '../support/edit-bytes.js';
import { checkSame, draw, engine, fixture, oracle, verifier } from '../support/target.js';

/** The root under which the entry stands where the proof's own did. */
function reseal(entry: Uint8Array, original: Uint8Array) {
  const proof = join([original]);
  proof.set(hash('sha256', entry, 'buffer'), 8);
  const root = treeRootOf(proof);
  proof.set(root, proof.length - 32);
  return { root, entry, proof };
}

const lookup = verifier(() => {
  const groups = Object.values<any>(fixture('moeingads/go-stores.json')).map((store) => {
    const caseOf = (key: string, { entry, proof }: any) => ({
      root: fromHex(store.root),
      key: fromHex(key),
      entry: fromHex(entry),
      proof: fromHex(proof),
      shardRoots: store.shardRoots?.map(fromHex),
    });
    const live = store.live.slice(1, -1);
    const keys: string[] = [...live.map(({ key }: any) => key), ...store.absent];
    return {
      values: new Map(live.map(({ key, value }: any) => [key, fromHex(value)])),
      cases: keys.map((key) =>
        caseOf(
          key,
          store.live.findLast((item: any) => item.key <= key),
        ),
      ),
      replaced: store.replaced.map((item: any) => caseOf(item.key, item)),
    };
  });
  return async (mutator) => {
    const { values, cases, replaced } = mutator.pick(groups);
    const { honest, donor, asked } = draw(mutator, cases);
    if (mutator.cheats(8)) {
      const claim = mutator.note({
        key: asked.key,
        ...reseal(mutator.bytes(honest.entry, donor.entry), honest.proof),
      });
      return checkSame(
        await verify(claim, { engine }),
        oracle(() => referenceVerify(claim)),
      );
    }
    const claim: any = mutator.cheats(10)
      ? { ...mutator.pick<object>(replaced) }
      : { ...honest, key: asked.key };
    const part = mutator.pick(['entry', 'proof', 'proof', 'proof', 'shardRoots']) as keyof typeof donor;
    claim[part] = mutator.value(claim[part] ?? null, donor[part] ?? null);
    checkSame(await verify(mutator.note(claim), { engine }), { value: values.get(hex(claim.key)) ?? null });
  };
});

export default { lookup };
