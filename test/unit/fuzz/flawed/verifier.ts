/** Targets with one flaw each, which the harness must find. */
import { sha256 } from '@noble/hashes/sha2.js';
import { equalBytes, utf8 } from '../../../../src/common/bytes.js';
import { MerklightError } from '../../../../src/common/errors.js';
import type { Mutator } from '../../../fuzz/support/mutator.js';
import { checkSame, engine, verifier } from '../../../fuzz/support/target.js';

const VALUE = utf8('a value that its hash vouches for');

function open(proof: Uint8Array, hashedLength = Infinity) {
  const [hash, root] = [proof, VALUE].map((bytes) => sha256(bytes.subarray(0, hashedLength)));
  if (equalBytes(hash, root)) return proof;
  throw new MerklightError('INVALID_PROOF', 'It has another hash.');
}

/** Sound, but for what `flaw` does with a proof that is too long. */
const flawed = (flaw: () => unknown) =>
  verifier(() => async (mutator: Mutator) => {
    const proof = mutator.bytes(VALUE);
    if (proof.length > VALUE.length) await flaw();
    checkSame(open(proof), VALUE);
  });

/** An empty module: it has nothing to call. */
const BROKEN_KERNEL = { name: 'broken', wasm: 'AGFzbQEAAAA=', batchBytes: 1 };

export default {
  sound: flawed(() => undefined),
  unsound: verifier(() => (mutator) => checkSame(open(mutator.bytes(VALUE), VALUE.length - 1), VALUE)),
  untyped: flawed(() => JSON.parse('')),
  trap: flawed(() => engine.run(BROKEN_KERNEL, 0, [])),
  escapes: flawed(() => Promise.reject(new MerklightError('INVALID_PROOF', '\x1b[2J'))),
  poisoned: verifier(() => {
    let isPoisoned = false;
    return (mutator) => {
      const proof = mutator.bytes(VALUE);
      isPoisoned ||= proof.length > VALUE.length;
      open(isPoisoned ? proof.subarray(1) : proof);
    };
  }),
  loop: flawed(() => {
    for (;;);
  }),
};
