/** One round of a wallet: follow the chain, prove each account, and note what the network had to send. */
import { hexToBytes } from '@noble/hashes/utils.js';
import { decode } from 'cborg';
import type { Head, MerklightError } from 'merklight';
import { type OasisClient, getAccount, getDelegations } from 'merklight/oasis';
import { type ProofNode, accountKey, nodesOf, parseProof } from './proof.js';
import type { Reply, Wiretap } from './wiretap.js';

type Reader = ReturnType<OasisClient['at']>;

export interface Account {
  readonly name: string;
  /** As `oasis1…`. */
  readonly address: string;
}

export interface Funds {
  readonly balance: bigint;
  readonly exists: boolean;
  /** Missing if the delegations could not be proven. */
  readonly staked: bigint | undefined;
}

export interface Holding {
  readonly account: Account;
  readonly funds?: Funds;
  readonly error?: unknown;
  /** The whole path from the root, as the client's receipt gives it. */
  readonly proof?: ProofNode | null;
}

/** A reply that the client refused. */
export interface Forgery {
  readonly reply: Reply;
  readonly endpoint: string;
  readonly error: MerklightError;
  readonly head: Head;
  /** How the read ended, once other endpoints had been asked. */
  readonly holding: Holding;
}

export interface Round {
  /** It has `ageMs` if no newer one could be had. */
  readonly head?: Head;
  readonly holdings: readonly Holding[];
  /** The hashes of the nodes in the replies that were accepted. */
  readonly fetched: ReadonlySet<string>;
  readonly forgery?: Forgery;
}

async function newestHead(client: OasisClient, signal: AbortSignal): Promise<Head> {
  try {
    return await client.sync({ signal });
  } catch (error) {
    // The client refuses this too after a fork, or once trust has expired.
    const stored = await client.getMany([], { allowStale: true, signal }).catch(() => Promise.reject(error));
    return stored.head;
  }
}

async function wholePath(reader: Reader, key: Uint8Array, signal: AbortSignal): Promise<ProofNode | null> {
  const [proof] = JSON.parse(await reader.receipt([key], { signal })).entries[0].proof as [string];
  return parseProof(decode(hexToBytes(proof.slice(2))).entries);
}

async function readAccount(reader: Reader, account: Account, signal: AbortSignal): Promise<Holding> {
  const key = accountKey(account.address);
  try {
    const { balance } = (await getAccount(reader, account.address, { signal })).value;
    // These two need no request: the path is in the cache by now.
    const exists = (await reader.get(key, { signal })).value !== null;
    const proof = await wholePath(reader, key, signal).catch(() => null);
    return { account, funds: { balance, exists, staked: undefined }, proof };
  } catch (error) {
    return { account, error };
  }
}

async function withStake(reader: Reader, holding: Holding, signal: AbortSignal): Promise<Holding> {
  if (!holding.funds) return holding;
  const staked = await getDelegations(reader, holding.account.address, { signal }).then(
    ({ value }) => value.reduce((sum, { amount }) => sum + amount, 0n),
    () => undefined,
  );
  return { ...holding, funds: { ...holding.funds, staked } };
}

export async function readRound(
  client: OasisClient,
  tap: Wiretap,
  accounts: readonly Account[],
  signal: AbortSignal,
): Promise<Round> {
  const fetched = new Set<string>();
  let head: Head;
  try {
    head = await newestHead(client, signal);
  } catch (error) {
    return { fetched, holdings: accounts.map((account) => ({ account, error })) };
  }
  const reader = client.at(head);
  const balances: Holding[] = [];
  let forgery: Forgery | undefined;
  tap.take();
  // One at a time, so that each reply and each refusal belongs to a known account.
  for (const account of accounts) {
    const refusals: Pick<Forgery, 'endpoint' | 'error'>[] = [];
    const stop = client.on('status', (status) => {
      if (status.type === 'endpoint' && /^(INVALID|INCOMPLETE)_PROOF$/.test(status.error?.code ?? '')) {
        refusals.push({ endpoint: status.endpoint, error: status.error! });
      }
    });
    const holding = await readAccount(reader, account, signal).finally(stop);
    balances.push(holding);
    for (const reply of tap.take()) {
      // Endpoints that share an origin are numbered after it.
      const at = refusals.findIndex(({ endpoint }) => endpoint.split(' ')[0] === reply.origin);
      const [refusal] = at < 0 ? [] : refusals.splice(at, 1);
      if (refusal) forgery ??= { ...refusal, reply, head, holding };
      else for (const { kind, hash } of nodesOf(reply.proof)) if (kind !== 'hidden') fetched.add(hash);
    }
  }
  const holdings = await Promise.all(balances.map((holding) => withStake(reader, holding, signal)));
  return { head, holdings, fetched, forgery };
}
