/** From a checkpoint to a balance, on a new client that knows nothing else. */
import { type Engine, type Stats, createClient } from 'merklight';
import { cometbft } from 'merklight/cometbft';
import { getAccount, getDelegations, oasis } from 'merklight/oasis';
import { memoryStore } from 'merklight/store';
import { type Verdict, describeError, headFacts } from '../../components/verdict.js';
import { h } from '../../dom.js';
import { count } from '../../format.js';

export const UNIT = 10n ** 9n;
const TRUSTING_PERIOD_MS = 12 * 24 * 60 * 60 * 1000;
/** Tighter than the defaults, so that a broken endpoint is found out while you watch. */
const LIMITS = { requestTimeoutMs: 4000, deadlineMs: 60_000, retries: 0, maxResponseBytes: 1 << 20 };

export interface Question {
  readonly height: string;
  readonly hash: string;
  readonly address: string;
}

export interface Sources {
  readonly endpoints: string[];
  readonly fetch: typeof fetch;
  readonly engine: Engine;
}

export interface Outcome {
  readonly verdict: Verdict;
  /** Missing if the checkpoint was malformed, so that nothing was asked. */
  readonly stats?: Stats;
}

function tokens(amount: bigint): string {
  const fraction = String(UNIT + (amount % UNIT))
    .slice(1)
    .replace(/0+$/, '');
  return `${(amount / UNIT).toLocaleString('en')}${fraction && `.${fraction}`} TEST`;
}

export async function prove(
  question: Question,
  { engine, ...network }: Sources,
  signal: AbortSignal,
): Promise<Outcome> {
  const { height, hash, address } = question;
  let client;
  try {
    client = createClient({
      system: oasis(network),
      trust: cometbft({ height, hash, trustingPeriodMs: TRUSTING_PERIOD_MS }),
      // Not IndexedDB: the devnet starts over with the page.
      store: memoryStore(),
      engine,
      limits: LIMITS,
    });
    const { value: account, head } = await getAccount(client, address, { signal });
    const { value: delegations } = await getDelegations(client.at(head), address, { signal });
    const staked = delegations.reduce((sum, { amount }) => sum + amount, 0n);
    const stats = client.stats();
    const distance = count(Number(head.height + 1n - BigInt(height)), 'block');
    const verdict: Verdict = {
      tone: 'proven',
      title: 'Proven balance',
      subject: address,
      body: [h('p', { className: 'value' }, tokens(account.balance))],
      failures: stats.endpoints.flatMap(({ endpoint, lastError }) =>
        lastError ? [{ endpoint, code: lastError.code, message: lastError.message }] : [],
      ),
      facts: [
        ['Staked', `${tokens(staked)} in ${count(delegations.length, 'delegation')}`],
        ['Nonce', String(account.nonce)],
        ...headFacts(head, `Validators’ signatures, ${distance} past the checkpoint`),
        ['Cost', `${count(stats.requests, 'request')}, ${count(stats.bytesReceived, 'byte')}`],
      ],
    };
    return { verdict, stats };
  } catch (error) {
    return { verdict: { ...describeError(error), subject: address, facts: [] }, stats: client?.stats() };
  } finally {
    await client?.close();
  }
}
