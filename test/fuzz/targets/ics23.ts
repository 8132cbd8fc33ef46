import { hash } from 'node:crypto';
import { NO_BYTES, compareBytes, equalBytes } from '../../../src/common/bytes.js';
import { messageField, varint } from '../../../src/common/protobuf-writer.js';
import { verifyIcs23 } from '../../../src/systems/cosmos/index.js';
import {
  absence,
  buildTree,
  climb,
  existence,
  innerOp,
  rootOf,
  specWith,
} from '../../unit/cosmos/ics23-support.js';
import { protobuf } from '../support/codecs.js';
import { fromHex, join } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import { check, checkSame, draw, engine, verifier } from '../support/target.js';

type Entry = { key: Uint8Array; value: Uint8Array };

const sha256: any = (bytes: Uint8Array) => join([hash('sha256', bytes, 'buffer')]);
const KEYS = ['00', '01', '0100', '02', '10ff', '20', '7f', '80', 'ff', 'ffff'].map(fromHex);
const MEMBERS = [0b1000, 0b100100, 0b110101110];

const entriesOf = (members: number): Entry[] =>
  KEYS.filter((_, i) => (members >> i) & 1).map((key, i) => ({
    key,
    value: new Uint8Array(1 + i).fill(members),
  }));

/** A sparse tree over hashed keys, in which an empty subtree is zeros. */
function buildSmt(unsorted: Entry[]) {
  const order = (a: Uint8Array, b: Uint8Array) => compareBytes(sha256(a), sha256(b));
  const entries = unsorted.toSorted((a, b) => order(a.key, b.key));
  const leaf = { hash: 1, prehashKey: 1, prehashValue: 1, prefix: Uint8Array.of(0) };
  const paths = new Map(entries.map((entry) => [entry, [] as object[]]));
  const one = Uint8Array.of(1);
  const build = (group: Entry[], depth: number): Uint8Array => {
    if (!group.length) return new Uint8Array(32);
    if (group.length === 1) return sha256(join([leaf.prefix, sha256(group[0].key), sha256(group[0].value)]));
    const sides = [0, 1].map((bit) =>
      group.filter(({ key }) => ((sha256(key)[depth >> 3] >> (7 - (depth & 7))) & 1) === bit),
    );
    const [left, right] = sides.map((side) => build(side, depth + 1));
    for (const entry of sides[0]) paths.get(entry)!.push({ hash: 1, prefix: one, suffix: right });
    for (const entry of sides[1]) paths.get(entry)!.push({ hash: 1, prefix: join([one, left]) });
    return sha256(join([one, left, right]));
  };
  const root = build(entries, 0);
  const at = (index: number) =>
    entries[index] && { ...entries[index], leaf, path: paths.get(entries[index]) };
  return { root, entries, at, order };
}

/** A batch of one entry, and the same with its steps in a table. */
function batchForms(present: any, left: any, right: any) {
  const steps: object[] = [];
  const indexed = (proof: any) =>
    proof && { ...proof, indexes: join(proof.path.map((step: object) => varint(steps.push(step) - 1))) };
  const entry = (change = (proof: any) => proof) =>
    messageField(1, present ? existence(change(present)) : absence(change(left), change(right)));
  return [
    messageField(3, entry()),
    messageField(4, entry(indexed), ...steps.map((step) => innerOp(2, step))),
  ];
}

function casesOf(spec: 'iavl' | 'tendermint' | 'smt', members: number) {
  const tree =
    spec === 'smt'
      ? buildSmt(entriesOf(members))
      : { ...buildTree(spec, entriesOf(members)), order: compareBytes };
  const { root, entries, order } = tree;
  const all = entries.map((_, i) => tree.at(i));
  return KEYS.map((key) => {
    const next = entries.filter((entry) => order(entry.key, key) < 0).length;
    const present = all.find((entry) => equalBytes(entry.key, key));
    const plain = present ? existence(present) : absence(all[next - 1], all[next], key);
    const forms = [plain, plain, ...batchForms(present, all[next - 1], all[next])];
    return { root, key, all, forms, value: present?.value ?? null };
  });
}

function editExistence(mutator: Mutator, proof: any, donor: any) {
  const at = mutator.below(proof.path.length + 2);
  if (at === proof.path.length)
    return { ...proof, leaf: { ...proof.leaf, prefix: mutator.bytes(proof.leaf.prefix) } };
  if (at > proof.path.length) return { ...proof, path: mutator.list(proof.path, donor.path) };
  const side = mutator.pick(['prefix', 'suffix']);
  const step = { ...proof.path[at], [side]: mutator.bytes(proof.path[at][side] ?? NO_BYTES) };
  return { ...proof, path: proof.path.with(at, step) };
}

/** Two edited paths under a new top node, so that the hashes hold and only the rules can refuse them. */
function resealed(mutator: Mutator, spec: string, all: any[]) {
  const [left, right] = [mutator.pick(all), mutator.pick(all)].map((proof) =>
    mutator.oneIn(2)
      ? editExistence(mutator, proof, mutator.pick(all))
      : { ...proof, path: proof.path.slice(0, mutator.below(3)) },
  );
  const [leftHash, rightHash] = [left, right].map((proof) => rootOf(proof, sha256));
  const [head, mark] = spec === 'iavl' ? [fromHex('40400220'), fromHex('20')] : [fromHex('01'), NO_BYTES];
  const tops = [
    { hash: 1, prefix: head, suffix: join([mark, rightHash]) },
    { hash: 1, prefix: join([head, leftHash, mark]) },
  ];
  const sides = [left, right].map((proof, i) => ({ ...proof, path: [...proof.path, tops[i]] }));
  return { root: climb(leftHash, [tops[0]], sha256), sides };
}

function specTarget(spec: 'iavl' | 'tendermint' | 'smt') {
  return verifier(() => {
    const groups = MEMBERS.map((members) => casesOf(spec, members));
    return async (mutator) => {
      const { honest, donor, asked } = draw(mutator, mutator.pick(groups));
      const { key } = asked;
      if (spec !== 'smt' && mutator.cheats(20)) {
        const { root, sides } = resealed(mutator, spec, honest.all);
        const own = sides.find((side) => equalBytes(side.key, key));
        const proof = own && mutator.oneIn(2) ? existence(own) : absence(sides[0], sides[1]);
        const { value } = await verifyIcs23(mutator.note({ root, key, proof, spec }), { engine });
        if (own) return checkSame(value, own.value);
        return check(
          !value && compareBytes(sides[0].key, key) < 0 && compareBytes(key, sides[1].key) < 0,
          'No gap.',
        );
      }
      // Any two true entries, or one alone, passed off as the key's neighbours.
      const neighbour = () => honest.all[mutator.below(honest.all.length + 1)];
      const proof = mutator.cheats(20)
        ? absence(neighbour(), neighbour(), key)
        : mutator.encoded(protobuf, mutator.pick(honest.forms), mutator.pick(donor.forms));
      checkSame(await verifyIcs23(mutator.note({ root: honest.root, key, proof, spec }), { engine }), {
        value: asked.value,
      });
    };
  });
}

/** A caller's own spec, edited. The proofs are honest, so no spec may read a presence wrongly. */
const customSpec = verifier(() => {
  const specs = {
    iavl: specWith(
      {},
      { childSize: 33, minPrefixLength: 4, maxPrefixLength: 12 },
      { minDepth: 0, maxDepth: 9 },
    ),
    tendermint: specWith({ prehashKey: 0 }, { emptyChild: '' }, { prehashKeyBeforeComparison: false }),
    smt: specWith(
      { prehashKey: 1, length: 0 },
      { emptyChild: new Uint8Array(32) },
      { prehashKeyBeforeComparison: true },
    ),
  };
  const cases = Object.entries(specs).flatMap(([name, spec]) =>
    casesOf(name as keyof typeof specs, MEMBERS[2]).map((each) => ({ ...each, spec })),
  );
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const { root, key, value } = honest;
    const claim = {
      root,
      key,
      proof: mutator.pick(honest.forms),
      spec: mutator.value(honest.spec, donor.spec),
    };
    checkSame(await verifyIcs23(mutator.note(claim), { engine }), { value });
  };
});

export default {
  iavl: specTarget('iavl'),
  tendermint: specTarget('tendermint'),
  smt: specTarget('smt'),
  spec: customSpec,
};
