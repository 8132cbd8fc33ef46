import { ISSUER_KEY, elementHex, genesisIdentity } from '../../../src/devnet/iden3/identity.js';
import { memoryStore } from '../../../src/store/index.js';
import { packElements } from '../../../src/systems/iden3/field.js';
import {
  circomInputs,
  encodeProof,
  openTree,
  poseidon,
  verify,
  verifyGist,
} from '../../../src/systems/iden3/index.js';
import { parseDump } from '../../../src/systems/iden3/tree/dump.js';
import {
  type Leaf,
  type ReferenceProof,
  currentHash,
  makeLegacyHash,
  referenceTree,
} from '../../reference/iden3.js';
import { hex } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import { assembly, check, checkSame, draw, engine, parser, verifier } from '../support/target.js';

/** Shallow, since a hash costs more than all else. They give empty siblings, empty slots and other leaves. */
const TREES = [[], [6n], [0n, 1n], [1n, 5n, 2n]].map((keys) => keys.map((key): Leaf => [key, 11n * key]));
const KEYS = [0n, 1n, 2n, 3n, 5n, 6n, 17n];

function casesOf(leaves: Leaf[], keys: bigint[], hash = currentHash) {
  const { root, prove } = referenceTree(leaves, hash);
  return keys.map((key) => {
    const value = new Map(leaves).get(key) ?? null;
    return { root, key, value, proof: prove(key), bytes: encodeProof(prove(key)) };
  });
}

/** Go's and js-merkletree's, the older ones of both, and the contract's. */
function spellings({ existence, siblings, node_aux: aux }: ReferenceProof, value: bigint | null) {
  const spell = (auxName: string, element: (n: bigint) => unknown) => ({
    existence,
    siblings: siblings.map(element),
    [auxName]: aux ? { key: element(aux.key), value: element(aux.value) } : null,
  });
  const stored = (n: bigint) => JSON.stringify({ bytes: { ...packElements([n]) } });
  const auxFields = { auxExistence: Boolean(aux), auxIndex: aux?.key ?? 0n, auxValue: aux?.value ?? 0n };
  const tuple = {
    root: 0n,
    existence,
    siblings: [...siblings, 0n],
    index: 0n,
    value: value ?? 0n,
    ...auxFields,
  };
  return [
    spell('node_aux', String),
    spell('nodeAux', stored),
    spell('aux_node', elementHex),
    spell('aux', (n) => n),
    JSON.stringify(spell('node_aux', String)),
    `0x${hex(encodeProof({ existence, siblings, aux }))}`,
    tuple,
    Object.values(tuple),
  ];
}

/** The value that goes with a proof: the true one, or that of the proof's own key, or another. */
const offered = (mutator: Mutator, honest: any, asked: any) =>
  mutator.cheats(8) ? BigInt(mutator.below(60)) : (asked.value ?? honest.value ?? 0n);

function binaryTarget(variant?: 'v0.0.8') {
  return verifier(() => {
    const hash = variant && makeLegacyHash();
    const groups = TREES.map((leaves) => casesOf(leaves, KEYS, hash));
    return async (mutator) => {
      const { honest, donor, asked } = draw(mutator, mutator.pick(groups));
      const value = offered(mutator, honest, asked);
      const isOtherClaim = asked !== honest || value !== (honest.value ?? 0n);
      const proof =
        isOtherClaim && mutator.oneIn(2) ? honest.bytes : mutator.bytes(honest.bytes, donor.bytes);
      const claim = { root: honest.root, key: asked.key, value, proof, variant };
      checkSame(await verify(mutator.note(claim), { engine }), { value: asked.value });
    };
  });
}

const spelt = verifier(() => {
  const groups = TREES.map((leaves) =>
    casesOf(leaves, KEYS).map((each) => ({ ...each, forms: spellings(each.proof, each.value) })),
  );
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, mutator.pick(groups));
    const form = mutator.below(honest.forms.length);
    const proof = mutator.value(honest.forms[form], donor.forms[form]);
    const claim = mutator.note({
      root: honest.root,
      key: asked.key,
      value: offered(mutator, honest, asked),
      proof,
    });
    if (mutator.oneIn(10)) {
      const { fnc, value } = await circomInputs({ ...claim, levels: 8 }, { engine });
      return checkSame([fnc, value], [asked.value === null ? '1' : '0', String(asked.value ?? 0)]);
    }
    checkSame(await verify(claim, { engine }), { value: asked.value });
    // What is accepted must stay so when it is respelt.
    if (!mutator.oneIn(4)) return;
    const respelt = verify({ ...claim, proof: encodeProof(proof, 'json') }, { engine });
    checkSame(await respelt.catch(String), { value: asked.value });
  };
});

const gist = verifier(async () => {
  const identities = [1n, 2n, 3n, 4n, 5n].map((n) => genesisIdentity(ISSUER_KEY[0] / n));
  const keys = await Promise.all(identities.map(({ id }) => poseidon([id], { engine })));
  const leaves = keys.slice(0, 3).map((key, i): Leaf => [key, BigInt(i + 1)]);
  const cases = casesOf(leaves, keys).map((each, i) => ({
    ...each,
    ...identities[i],
    tuple: spellings(each.proof, each.value).at(-1),
  }));
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, cases);
    const id = mutator.oneIn(8) ? asked.did : asked.id;
    const rest = mutator.oneIn(2)
      ? { proof: mutator.value(honest.tuple, donor.tuple) }
      : { proof: mutator.bytes(honest.bytes, donor.bytes), value: offered(mutator, honest, asked) };
    checkSame(await verifyGist(mutator.note({ root: honest.root, id, ...rest }), { engine }), {
      value: asked.value,
    });
  };
});

async function dumps() {
  return Promise.all(
    TREES.map(async (leaves) => {
      const tree = await openTree({ store: memoryStore(), engine });
      return { leaves, root: await tree.addMany(leaves), dump: await tree.dump() };
    }),
  );
}

const dump = parser(async () => {
  const cases = await dumps();
  return (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const bytes = mutator.note(mutator.bytes(honest.dump.subarray(mutator.pick([0, 65])), donor.dump));
    const { root, pairs } = parseDump(bytes);
    check(64 * pairs.length + (root === undefined ? 0 : 65) === bytes.length, 'Bytes were left unread.');
  };
});

const imported = assembly(async () => {
  const cases = await dumps();
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const bytes = mutator.note(mutator.bytes(honest.dump, donor.dump));
    const tree = await openTree({ store: memoryStore(), engine });
    const root = await tree.import(bytes);
    // Bare leaves name no root, and any that can be read are a tree.
    if (bytes.length % 64 === 0) return;
    const source = cases.find((each) => each.root === root);
    for (const key of KEYS) checkSame(await tree.get(key), new Map(source!.leaves).get(key) ?? null);
  };
});

export default {
  binary: binaryTarget(),
  legacy: binaryTarget('v0.0.8'),
  spelt,
  gist,
  dump,
  import: imported,
};
