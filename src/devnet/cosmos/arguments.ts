/** Checks a caller's options and changes, and turns them into steps of the chain. */
import { invalidInput } from '../../common/errors.js';
import { copyBytes, describe, requireArray, requireObject, toCount, toUnsigned } from '../../common/input.js';
import { readChanges } from '../changes.js';
import { MAX_VALIDATORS, signerSet } from '../cometbft/validators.js';
import type { ChainConfig, Step } from './chain.js';
import { addressOf } from './identities.js';
import { BANK_LAYOUTS } from './ledger.js';
import type { CosmosCommit, CosmosDevnetOptions } from './types.js';

const MAX_KEY_LENGTH = 131_071;
const SAMPLE_BALANCES = {
  alice: { uatom: 1_000_000_000n, uosmo: 250_000_000n, stake: 5_000n },
  bob: { uatom: 50_000_000n },
};

function matching(value: unknown, name: string, pattern: RegExp): string {
  if (typeof value === 'string' && pattern.test(value)) return value;
  throw invalidInput(`${name} must match ${pattern}, not ${describe(value)}.`);
}

export const readDenom = (denom: unknown): string =>
  matching(denom, 'A denomination', /^[a-zA-Z][\w/:.-]{0,127}$/);
export const readAmount = (amount: bigint | number | string): bigint => toUnsigned(amount, 'An amount', 256);

export function readConfig(options: CosmosDevnetOptions): ChainConfig {
  const { bankLayout = '0.46', chainId = 'merklight-devnet-1', prefix = 'cosmos' } = options;
  if (!BANK_LAYOUTS.includes(bankLayout)) {
    throw invalidInput(`bankLayout must be one of ${BANK_LAYOUTS.join(', ')}, not ${describe(bankLayout)}.`);
  }
  const size = toCount(options.validators ?? 4, 'validators', 1);
  if (size > MAX_VALIDATORS) throw invalidInput(`validators must be at most ${MAX_VALIDATORS}, not ${size}.`);
  return {
    bankLayout,
    chainId: matching(chainId, 'chainId', /^\S{1,50}$/),
    prefix: matching(prefix, 'prefix', /^[a-z\d]{1,83}$/),
    validators: signerSet(0, size),
    keep: toCount(options.keepVersions ?? Infinity, 'keepVersions', 1),
  };
}

export function readCommit(changes: CosmosCommit): Required<Pick<Step, 'edit' | 'transactions'>> {
  requireObject(changes, 'The changes');
  const { state = {}, transactions = [] } = changes;
  requireObject(state, 'state');
  if (Symbol.iterator in changes || Symbol.iterator in state) {
    throw invalidInput('Name the store to change: { state: { bank: changes } }.');
  }
  requireArray(transactions, 'transactions');
  const stores = Object.entries(state).map(
    ([name, pairs]) =>
      [
        matching(name, 'A store name', /^[^/]+$/),
        readChanges(pairs, `state.${name}`, MAX_KEY_LENGTH),
      ] as const,
  );
  return {
    transactions: transactions.map((transaction) => copyBytes(transaction, 'A transaction')),
    edit(ledger, height) {
      for (const [name, pairs] of stores) ledger.state = ledger.state.apply(name, pairs, height);
    },
  };
}

export function readGenesis({ balances = SAMPLE_BALANCES, state = {} }: CosmosDevnetOptions): Step {
  requireObject(balances, 'balances');
  const rest = readCommit({ state });
  return {
    edit(ledger, height) {
      const supply = new Map<string, bigint>();
      for (const [who, coins] of Object.entries(balances)) {
        requireObject(coins, `The balances of ${describe(who)}`);
        const address = addressOf(who);
        ledger.open(address);
        for (const [denom, given] of Object.entries(coins)) {
          const amount = readAmount(given);
          ledger.adjust(address, readDenom(denom), amount);
          supply.set(denom, (supply.get(denom) ?? 0n) + amount);
        }
      }
      ledger.setSupply(supply);
      rest.edit(ledger, height);
    },
  };
}
