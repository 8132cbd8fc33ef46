// `verify` decodes into a shared buffer and reads answers in the kernel's memory: neither may show.
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { inlineEngine } from '../../../src/engine/inline-engine.js';
import { workerEngine } from '../../../src/engine/worker-engine.js';
import { verify } from '../../../src/systems/ethereum/verify.js';
import { fakeWorkers } from '../engine/support.js';
import { bytes } from './kernel-support.js';
import { loneAccount } from './lone-account.js';

const accounts = Array.from({ length: 32 }, (_, i) => loneAccount(i + 1));
const allProven = accounts.map(({ proven }) => proven);
const verifyAll = (engine) => Promise.all(accounts.map(({ claim }) => verify(claim, { engine })));

describe.each([
  ['inlineEngine', inlineEngine],
  ['workerEngine', workerEngine],
])('%s', (_, create) => {
  let engine;
  beforeEach(() => void (engine = create()));
  afterEach(() => engine.close());

  test('calls in one tick each get their own numbers, of 1 to 32 bytes, cold and warm', async () => {
    expect([await verifyAll(engine), await verifyAll(engine)]).toEqual([allProven, allProven]);
  });

  test('lists on either side of the end of the shared buffer', async () => {
    const { claim, proven } = loneAccount(32);
    const [leaf] = claim.proof.accountProof;
    const filler = Array(31).fill('ab'.repeat(1024));
    for (let spare = 700; spare <= 1024; spare++) {
      const proof = { ...claim.proof, accountProof: [leaf, ...filler, 'cd'.repeat(spare)] };
      expect(await verify({ ...claim, proof }, { engine })).toEqual(proven);
    }
  });

  test('nodes given as bytes may be overwritten once the call is made, cold and warm', async () => {
    for (const { claim, proven } of accounts.slice(0, 2)) {
      const accountProof = claim.proof.accountProof.map(bytes);
      const pending = verify({ ...claim, proof: { ...claim.proof, accountProof } }, { engine });
      accountProof[0].fill(0);
      expect(await pending).toEqual(proven);
    }
  });
});

test('calls that a worker died with are repeated with their own nodes', async () => {
  const { made, FakeWorker } = fakeWorkers((n) => (n ? 'works' : 'dies'));
  vi.stubGlobal('Worker', FakeWorker);
  const engine = workerEngine();
  onTestFinished(() => {
    engine.close();
    vi.unstubAllGlobals();
  });
  expect(await verifyAll(engine)).toEqual(allProven);
  expect(made).toHaveLength(2);
});
