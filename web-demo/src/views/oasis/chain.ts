/** The devnet behind the view: a made-up ledger whose faucet pays one account in every block. */
import { type DevnetEndpoint, type OasisDevnet, oasisDevnet } from 'merklight/devnet';
import { utf8 } from '../../format.js';

export const BLOCK_TIME_MS = 4000;

const ACCOUNTS = 1000;
const FAUCET_FUNDS = 5_000_000;
const PAYOUT = 10;
const ENDPOINTS = 3;

type Pair = [Uint8Array | string, Uint8Array | string];

export interface Chain {
  readonly net: OasisDevnet;
  readonly endpoints: readonly DevnetEndpoint[];
}

function text(key: string, value: string): Pair {
  return [utf8(key), utf8(value)];
}

function balance(key: string, amount: number): Pair {
  return text(key, `${amount.toLocaleString('en')} TEST`);
}

function account(index: number, payouts: number): Pair {
  return balance(`account/${String(index).padStart(3, '0')}`, ((index * 7919) % 5000) + payouts * PAYOUT);
}

function genesis(): Pair[] {
  return [
    balance('pool/treasury', 1_250_000),
    balance('pool/faucet', FAUCET_FUNDS),
    balance('pool/fees', 3120),
    balance('pool/rewards', 840_500),
    text('memo', '<b>Markup</b> in a value stays text.'),
    ['0x51', '0x4705f5e100000000'],
    ...Array.from({ length: ACCOUNTS }, (_, index) => account(index, 0)),
  ];
}

export function startChain(onBlock: (height: bigint) => void, signal: AbortSignal): Chain {
  const net = oasisDevnet({ state: genesis(), keepVersions: 64 });
  let payouts = 0;
  const addBlock = (): void => {
    const payee = account(payouts % ACCOUNTS, Math.floor(payouts / ACCOUNTS) + 1);
    onBlock(net.commit({ state: [payee, balance('pool/faucet', FAUCET_FUNDS - ++payouts * PAYOUT)] }).height);
  };
  // At once too, so that the old state which an endpoint can replay is never the empty one.
  addBlock();
  const timer = setInterval(addBlock, BLOCK_TIME_MS);
  signal.addEventListener('abort', () => {
    clearInterval(timer);
    net.close();
  });
  return { net, endpoints: Array.from({ length: ENDPOINTS }, () => net.endpoint()) };
}
