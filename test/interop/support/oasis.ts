import { createHash } from 'node:crypto';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { toBytes } from '../../../src/common/input.js';
import type { Changes } from '../../../src/devnet/changes.js';
import type { OasisCommit } from '../../../src/devnet/oasis/index.js';
import { startGo } from './go.js';

/** Hashes are hex and heights are numbers, so that they pass into a browser page as they are. */
export interface Head {
  root: string;
  height: number;
}

export interface Checkpoint {
  height: number;
  hash: string;
}

export interface Heads extends Head {
  checkpoint: Checkpoint;
  time: number;
  runtime: Head & { ioRoot: string };
}

export type OasisServer = Awaited<ReturnType<typeof startOasisServer>>;

/** Entry `i` of the state that the server starts with. */
export function preloadedEntry(i: number): [Uint8Array, Uint8Array] {
  const key = new Uint8Array(createHash('sha256').update(`key ${i}`).digest().subarray(0, 21));
  key[0] = 0x50;
  return [key, utf8(`value ${i}`)];
}

function hexPairs(changes: Changes = []) {
  return Array.from(changes, (pair) =>
    pair.map((item) => (item === null ? null : toHex(toBytes(item, 'change')))),
  );
}

/** Starts oasis-core's storage behind gRPC-web. `root` and `height` are the first head, and stay as they are. */
export async function startOasisServer({ keys = 0, keepVersions = 0 } = {}) {
  const { ready, stop } = await startGo<
    Head & { checkpoint: Checkpoint; url: string; chainContext: string; runtimeId: string }
  >('oasis', [`-keys=${keys}`, `-keep=${keepVersions}`]);

  async function control(path: string, init?: RequestInit) {
    const response = await fetch(`${ready.url}/control/${path}`, init);
    if (!response.ok) throw new Error(`${path} failed: ${await response.text()}`);
    return response.json();
  }

  const post = (path: string, body: unknown) => control(path, { method: 'POST', body: JSON.stringify(body) });

  return {
    ...ready,
    stop,
    /** Writes accounts and two runtime rounds, and gives what upstream's readers find there. Once per server. */
    populate: () => post('wallet', {}),
    /** From the first of those accounts to the second: one block of transactions, then one with their effect. */
    transfer: (...amounts: bigint[]) => post('transfer', amounts.map(String)),
    /** Two blocks, the second signed by candidate `i` with `powers[i]`. Zero is no seat. */
    elect: (...powers: number[]): Promise<Heads> => post('elect', powers),
    /** The verdict of Oasis's CometBFT fork, on hex. */
    verify: (signed: { key: string; message: string; signature: string }): Promise<boolean> =>
      post('verify', signed),
    commit({ state, runtimeState, runtimeIo }: OasisCommit = {}): Promise<Heads> {
      const body = {
        state: hexPairs(state),
        runtimeState: hexPairs(runtimeState),
        runtimeIo: hexPairs(runtimeIo),
      };
      return post('commit', body);
    },
    /** gRPC-web requests so far, CORS preflights aside. */
    async requests(): Promise<number> {
      return (await control('stats')).requests;
    },
  };
}
