import { verify } from '../../../src/systems/unitrie/index.js';
import { type Element, type Model, buildTrie, encodeProof } from '../../reference/unitrie.js';
import { fromHex, hex } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import { checkSame, draw, engine, verifier } from '../support/target.js';

const MODELS: Model[] = ([2, 16, 256] as const).flatMap((arity) =>
  ([20, 32] as const).map((hashSize) => ({ arity, hashSize })),
);

/** Zeros at the end of a key or a value are what a padded slot does not tell apart. */
const FAMILIES = [
  {
    keyLength: 2,
    valueLength: 3,
    present: ['0000', '0001', '6100', '6162', 'ff00'],
    absent: ['0100', '6163', 'f000'],
  },
  {
    present: ['61', '6100', '610000', '62', 'ab'.repeat(33)],
    absent: ['00', '6200', '61000000', 'ab'.repeat(34)],
  },
];
const VALUE_LENGTHS = [1, 19, 31, 40, 70];

function forgePath(mutator: Mutator, path: Element[], donor: Element[]) {
  if (mutator.oneIn(3)) return mutator.list(path, donor).slice(0, 8);
  const at = mutator.oneIn(2) ? path.length - 1 : mutator.below(path.length);
  const [old, other] = [path[at], mutator.pick(donor)];
  const changes = [
    { fragment: mutator.pick([[...old.fragment, 0], old.fragment.slice(0, -1), other.fragment]) },
    { index: mutator.pick([other.index, old.index + 1, old.index ^ 1]) },
    { terminal: old.terminal && mutator.oneIn(2) ? mutator.bytes(old.terminal) : other.terminal },
    { terminal: old.terminal && Uint8Array.of(...old.terminal, 0) },
    { children: new Map(mutator.list([...old.children], [...other.children])) },
  ];
  return path.with(at, { ...old, ...mutator.pick(changes) });
}

const lookup = verifier(async () => {
  const groups: any[][] = [];
  for (const model of MODELS) {
    for (const { present, absent, ...lengths } of FAMILIES) {
      const values = new Map([['', fromHex('696421')]]);
      present.forEach((key, i) =>
        values.set(key, new Uint8Array(lengths.valueLength ?? VALUE_LENGTHS[i]).fill(i + 1, 0, -1)),
      );
      const { root, path, prove } = buildTrie(
        model,
        [...values].map(([key, value]) => [fromHex(key), value]),
      );
      const group = [];
      for (const key of [...values.keys(), ...absent].map(fromHex)) {
        const claim = {
          ...model,
          ...lengths,
          root,
          key,
          value: values.get(hex(key)) ?? null,
          proof: prove(key),
        };
        // Where the root does not decide, even an honest proof is refused.
        const isDecided = await verify(claim, { engine }).then(Boolean, (error) => {
          if (!error.details.reason.startsWith('AMBIGUOUS')) throw error;
        });
        group.push({ claim, path: path(key), isDecided });
      }
      groups.push(group);
    }
  }
  const decided = groups.flat().filter(({ isDecided }) => isDecided);
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, mutator.isHonest ? decided : mutator.pick(groups));
    const claim = { ...asked.claim };
    if (mutator.cheats(5)) claim.value = claim.value ? mutator.bytes(claim.value) : donor.claim.value;
    else if (asked !== honest && mutator.oneIn(2)) {
      claim.value = honest.claim.value;
      claim.proof = encodeProof(claim, claim.key, honest.path);
    } else if (mutator.cheats(4))
      claim.proof = encodeProof(claim, claim.key, forgePath(mutator, honest.path, donor.path));
    else claim.proof = mutator.bytes(claim.proof, donor.claim.proof);
    checkSame(await verify(mutator.note(claim), { engine }), { value: asked.claim.value });
  };
});

export default { lookup };
