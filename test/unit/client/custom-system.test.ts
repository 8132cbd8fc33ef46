import { expect, it, vi } from 'vitest';
import { customSystem } from '../../../src/client/custom-system.js';
import { copyBytes, toBytes } from '../../../src/common/input.js';
import { MerklightError, createClient, inlineEngine, pinned } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { failure } from './harness.js';

/** A toy format: the proof of a key is the root, then the value. */
function connect(fetchProof: any, rest = {}) {
  const system = customSystem({
    name: 'toy',
    options: { fetchProof },
    parseRoot: (root) => copyBytes(root, 'root', 1),
    parseKey: (key) => copyBytes(key, 'key'),
    keyBytes: (key) => key,
    encode(reply) {
      if (reply === null) throw new MerklightError('INVALID_PROOF', 'Malformed.');
      return toBytes(reply, 'reply');
    },
    async check(_, bytes, root) {
      if (bytes[0] !== root[0]) throw new MerklightError('INVALID_PROOF', 'Wrong root.');
      return bytes.length > 1 ? bytes.slice(1) : null;
    },
  });
  const limits = { retries: 0, maxResponseBytes: 8 };
  return createClient({ system, trust: pinned({ root: '07' }), engine: inlineEngine(), limits, ...rest });
}

it('goes on to the next function after a liar, and caches the answer over a reload', async () => {
  const [store, honest] = [memoryStore(), vi.fn(() => '072a')];
  for (let i = 0; i < 2; i++) {
    const client = connect([() => '0866', honest], { store });
    expect((await client.get('01')).value).toEqual(Uint8Array.of(42));
    await client.close();
  }
  expect(honest).toHaveBeenCalledOnce();
});

it.each([
  ['changes the root that it is given', ({ root }: any) => root.fill(8), 'INVALID_PROOF'],
  ['gives a malformed reply', () => null, 'INVALID_PROOF'],
  ['gives too much', () => new Uint8Array(9).fill(7), 'LIMIT_EXCEEDED'],
  ['throws', () => Promise.reject(new Error('down')), 'UNAVAILABLE'],
])('names the cause when the function %s', async (_, fetchProof, code) => {
  expect((await failure(connect(fetchProof).get('01'))).code).toBe(code);
});

it.each([undefined, [], 'https://a.example'])('refuses %j as fetchProof', (fetchProof) => {
  expect(() => connect(fetchProof)).toThrow('fetchProof must be a function');
});
