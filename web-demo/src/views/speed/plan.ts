/** What the page and its worker both know. */
export const WARM_UP_ROUNDS = 2;
export const TIMED_ROUNDS = 7;
export const OASIS_KEYS = 20_000;

export type RaceName = 'oasis' | 'ethereum' | 'poseidon';

export interface Race {
  readonly name: RaceName;
  readonly title: string;
  readonly peer: string;
  readonly unit: string;
  /** Enough for a turn to take several milliseconds, the step of some browsers' clocks. */
  readonly batch: number;
  readonly inputs: string;
}

export const RACES: readonly Race[] = [
  {
    name: 'oasis',
    title: 'Oasis state proof',
    peer: 'TypeScript on @noble/hashes',
    unit: 'proof',
    batch: 1000,
    inputs: `From a tree of ${OASIS_KEYS.toLocaleString('en')} keys, one in ten an absence. The peer is our own plain verifier.`,
  },
  {
    name: 'ethereum',
    title: 'Ethereum account proof',
    peer: '@ethereumjs/mpt',
    unit: 'proof',
    batch: 200,
    inputs: 'Nine nodes in mainnet’s shape, as bytes. Each proof has its own root.',
  },
  {
    name: 'poseidon',
    title: 'Poseidon hash',
    peer: 'poseidon-lite',
    unit: 'hash',
    batch: 300,
    inputs: 'Two field elements, as at each level of an iden3 proof.',
  },
];

export interface Score {
  /** Microseconds for one input. */
  readonly ours: number;
  readonly peer: number;
  /** The peer's time over ours: the median round's, the least and the most. */
  readonly ratio: number;
  readonly range: readonly [number, number];
}

/** `score` comes with a race's last round. */
export type Report = { race: RaceName; roundsDone: number; score?: Score } | { problem: string };
