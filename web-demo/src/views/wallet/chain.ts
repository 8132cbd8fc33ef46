/** The devnet behind the wallet: who holds what, who pays whom, and the line that leads to it. */
import { type DevnetEndpoint, oasisDevnet } from 'merklight/devnet';
import { UNIT } from '../../wallet/amounts.js';
import type { Account } from '../../wallet/read.js';
import type { Fetch } from '../../wallet/wiretap.js';

export const LATENCY_MS = 25;
export const OWNER = 'alice';
const STRANGERS = Array.from({ length: 40 }, (_, i) => `0x${(i + 1).toString(16).padStart(40, '0')}`);
const ERAS = 6;
const BLOCKS_PER_ERA = 20_000;

export class Chain {
  readonly net = oasisDevnet({
    keepVersions: 1000,
    accounts: {
      [OWNER]: { balance: 1250n * UNIT, delegations: [{ to: 'validator', shares: 125n * UNIT }] },
      savings: { balance: 8400n * UNIT, delegations: [{ to: 'validator', shares: 1000n * UNIT }] },
      employer: { balance: 900_000_000n * UNIT },
      ...Object.fromEntries(STRANGERS.map((who, i) => [who, { balance: BigInt(310 + 97 * i) * UNIT }])),
    },
  });
  readonly checkpoint = this.net.checkpoint();
  readonly endpoints = [this.net.endpoint(), this.net.endpoint(), this.net.endpoint()] as const;
  readonly accounts: readonly Account[] = [
    { name: 'Everyday', address: this.net.address(OWNER) },
    { name: 'Savings', address: this.net.address('savings') },
    { name: 'Unused', address: this.net.address('new') },
  ];
  isOffline = false;
  #fork: DevnetEndpoint | undefined;
  #ticks = 0;
  #strangersMet = 0;

  readonly fetch: Fetch = async (url, init) => {
    if (this.isOffline) throw new TypeError('This device is offline');
    await new Promise((resolve) => setTimeout(resolve, LATENCY_MS));
    return this.net.fetch(url, init);
  };

  /** An endpoint on a second chain, which the same validators sign from the first call on. */
  fork(): DevnetEndpoint {
    return (this.#fork ??= this.net.equivocate());
  }

  /** Another account each time. */
  stranger(): string {
    return this.net.address(STRANGERS[this.#strangersMet++ % STRANGERS.length]!);
  }

  /** Every other tick brings the wallet a payment. */
  tick(): void {
    const turn = ++this.#ticks;
    const amount = BigInt(1 + ((turn * 37) % 24)) * UNIT;
    if (turn % 2) this.net.commit();
    else this.net.transfer({ from: 'employer', to: OWNER, amount });
  }

  /** Half of the validators leave in each era, so no one jump can cross it all. */
  leap(): void {
    for (let era = 0; era < ERAS; era++) {
      this.net.skip(BLOCKS_PER_ERA - 2);
      this.net.changeValidators(2);
    }
  }
}
