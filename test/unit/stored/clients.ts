/** The clients whose records a dump holds, and what they read. The recording and the test share them. */
import { cometbft } from '../../../src/cometbft/index.js';
import { toHex } from '../../../src/common/bytes.js';
import { createClient, inlineEngine, pinned, quorum } from '../../../src/index.js';
import { cosmos, getAllBalances } from '../../../src/systems/cosmos/index.js';
import { ethereum, getBalance, getCode, getStorage } from '../../../src/systems/ethereum/index.js';
import { flow } from '../../../src/systems/flow/index.js';
import { iden3 } from '../../../src/systems/iden3/index.js';
import { keybase, skipPointers } from '../../../src/systems/keybase/index.js';
import { moeingads } from '../../../src/systems/moeingads/index.js';
import { oasis } from '../../../src/systems/oasis/index.js';
import { unitrie } from '../../../src/systems/unitrie/index.js';

export const TOKEN = `0x${'70'.repeat(20)}`;
export const TEAM = '0123456789abcdef0123456789abcd24';
export const REGISTER = { owner: '', key: 'b6680b4e7c8b' };
const ENDPOINTS = ['http://node-1.devnet.invalid', 'http://node-2.devnet.invalid'];
const STALE = { allowStale: true };
const engine = inlineEngine();

const light = (pin: any) => cometbft({ ...pin.checkpoint, trustingPeriodMs: 86_400_000 });
const values = (keys: unknown[]) => async (client: any) =>
  (await client.getMany(keys, STALE)).values.map((value: unknown) =>
    value instanceof Uint8Array ? toHex(value) : value,
  );

/** `pin` is what an app would have in its code: chain ids, checkpoints and roots. */
export const CHAINS: Record<
  string,
  { options(pin: any, source: any): any; read(client: any, pin: any): any }
> = {
  oasis: {
    options: (pin, source) => ({ system: oasis({ ...source, chainContext: pin.chain }), trust: light(pin) }),
    read: values(['01', '0203', '04']),
  },
  cosmos: {
    options: (pin, source) => ({ system: cosmos({ ...source, chainId: pin.chain }), trust: light(pin) }),
    read: async (client, pin) => (await getAllBalances(client, pin.address, STALE)).value,
  },
  ethereum: {
    options: (_, source) => ({
      system: ethereum({ ...source, chainId: 1337 }),
      trust: quorum({ threshold: 2 }),
    }),
    read: async (client) => [
      (await getBalance(client, TOKEN, STALE)).value,
      (await getStorage(client, TOKEN, 3, STALE)).value,
      toHex((await getCode(client, TOKEN, STALE)).value),
    ],
  },
  keybase: {
    options: (pin, source) => ({ system: keybase(source), trust: skipPointers(pin) }),
    read: values([TEAM, 'ff'.repeat(16)]),
  },
  iden3: {
    options: (pin, source) => ({ system: iden3({ ...source, tree: 'claims' }), trust: pinned(pin) }),
    read: values([37n, 5n]),
  },
  flow: {
    options: (pin, { fetch }) => ({ system: flow({ fetchProof: fetch }), trust: pinned(pin) }),
    read: values([REGISTER]),
  },
  unitrie: {
    options: (pin, { fetch }) => ({
      system: unitrie({ arity: 16, hashSize: 20, keyLength: 1, fetchProof: fetch }),
      trust: pinned(pin),
    }),
    read: values(['61']),
  },
  moeingads: {
    options: (pin, { fetch }) => ({ system: moeingads({ fetchProof: fetch }), trust: pinned(pin) }),
    read: values(['1fbfb44ed4bce964', '037c4d7bbb0407d1']),
  },
};

export const noNetwork = () => Promise.reject(new TypeError('Failed to fetch'));

export function openChain(name: string, pin: unknown, { fetch = noNetwork, ...rest }: any): any {
  const options = CHAINS[name].options(pin, { endpoints: ENDPOINTS, fetch });
  return createClient({ ...options, engine, limits: { retries: 0 }, ...rest });
}
