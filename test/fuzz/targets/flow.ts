import { partialLedger, verify } from '../../../src/systems/flow/index.js';
import { encodeBatch, sized } from '../../reference/flow.js';
import { fromHex, hex, join } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import { checkSame, draw, engine, fixture, verifier } from '../support/target.js';

/** A proof's type, inclusion and steps; its flags, path and payload; its count of hashes; and those. */
function split(proof: Uint8Array) {
  let at = 5;
  const take = (length: number) => proof.subarray(at, (at += length));
  const field = (width: number) => take(take(width).reduce((sum, byte) => 256 * sum + byte, 0));
  const [flags, path, payload] = [1, 2, 8].map(field);
  const hashes = Array.from({ length: take(1)[0] }, () => field(2));
  return { head: proof.subarray(0, 5), flags, path, payload, hashes };
}

/** The registers of each tree that flow-go made. */
function trees(): any[][] {
  return fixture('flow/go-trees.json').map(({ root, registers }: any) =>
    registers.map(({ path, value, proof }: any) => ({
      root: fromHex(root),
      path: fromHex(path),
      value: value ? fromHex(value) : null,
      proof: fromHex(proof),
      parts: split(fromHex(proof)),
    })),
  );
}

function forge(mutator: Mutator, honest: any, donor: any) {
  if (!mutator.cheats(4)) return mutator.bytes(honest.proof, donor.proof);
  const name = mutator.pick(Object.keys(honest.parts));
  const [old, other] = [honest.parts[name], donor.parts[name]];
  const part = mutator.oneIn(4)
    ? other
    : name === 'hashes'
      ? mutator.list(old, other)
      : mutator.bytes(old, other);
  const { head, flags, path, payload, hashes } = { ...honest.parts, [name]: part };
  const counted = [Uint8Array.of(hashes.length), ...hashes.map((hash: Uint8Array) => sized(2, hash))];
  return join([head, sized(1, flags), sized(2, path), sized(8, payload), ...counted]);
}

function batches() {
  return trees().flatMap((registers) =>
    registers.map((_, i) => {
      const members = [i, i + 1].map((at) => registers[at % registers.length]);
      return { registers, members, proof: encodeBatch(members.map(({ proof }) => proof)) };
    }),
  );
}

function forgeBatch(mutator: Mutator, honest: any) {
  const donor = mutator.pick<any>(honest.registers);
  if (!mutator.cheats(3)) return mutator.bytes(honest.proof, donor.proof);
  const members: any[] = mutator.oneIn(4)
    ? mutator.list(honest.members, [donor]).slice(0, 4)
    : honest.members;
  const at = mutator.below(members.length);
  return encodeBatch(members.map((member, i) => (i === at ? forge(mutator, member, donor) : member.proof)));
}

const single = verifier(() => {
  const groups = trees();
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, mutator.pick(groups));
    const claim = { root: honest.root, path: asked.path, proof: forge(mutator, honest, donor) };
    checkSame(await verify(mutator.note(claim), { engine }), { value: asked.value });
  };
});

const batch = verifier(() => {
  const cases = batches();
  return async (mutator) => {
    const honest = mutator.pick(cases);
    const { root, path, value } = mutator.pick(mutator.cheats(6) ? honest.registers : honest.members);
    checkSame(await verify(mutator.note({ root, path, proof: forgeBatch(mutator, honest) }), { engine }), {
      value,
    });
  };
});

const ledger = verifier(() => {
  const cases = batches();
  const whole = new Map<string, string>(
    fixture('flow/go-trees.json').map((tree: any) => [tree.root, tree.batch]),
  );
  const nextRoots = new Map<object, Uint8Array>();
  const write = async (root: Uint8Array, proof: Uint8Array | string, path: Uint8Array) =>
    (await (await partialLedger({ root, proof }, { engine })).set([[{ path }, '2a']])).root;
  return async (mutator) => {
    const honest = mutator.pick(cases);
    const register = mutator.pick(honest.members);
    const { root, path, value } = register;
    const opened = await partialLedger(mutator.note({ root, proof: forgeBatch(mutator, honest) }), {
      engine,
    });
    checkSame(opened.get({ path }), value);
    if (!mutator.oneIn(4)) return;
    // A write must give the root that it gives in flow-go's batch of all the registers.
    if (!nextRoots.has(register)) nextRoots.set(register, await write(root, whole.get(hex(root))!, path));
    checkSame((await opened.set([[{ path }, '2a']])).root, nextRoots.get(register));
  };
});

export default { single, batch, ledger };
