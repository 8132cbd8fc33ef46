/** What a wallet does: ask one server after another until one of them proves the credential's status. */
import type { Engine } from 'merklight';
import type { DevnetEndpoint, Iden3Devnet } from 'merklight/devnet';
import {
  type CredentialResult,
  type RevocationResult,
  checkCredential,
  checkRevocation,
} from 'merklight/iden3';
import { memoryStore } from 'merklight/store';

/** Tighter than the defaults, so that a broken endpoint is found out while you watch. */
const LIMITS = { requestTimeoutMs: 1400, deadlineMs: 8000, retries: 0 };

export interface Proven {
  readonly status: RevocationResult;
  readonly inclusion: CredentialResult;
}

export interface Attempt {
  readonly endpoint: DevnetEndpoint;
  /** Whether it was asked as the issuer, or else as a Reverse Hash Service. */
  readonly asIssuer: boolean;
  readonly requests: number;
  readonly proven?: Proven;
  readonly error?: unknown;
}

export interface Wallet {
  readonly net: Iden3Devnet;
  readonly engine: Engine;
  /** The one that credentials name. */
  readonly issuer: DevnetEndpoint;
}

export async function check(
  { net, engine, issuer }: Wallet,
  credential: string,
  order: readonly DevnetEndpoint[],
  signal: AbortSignal,
): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  const state = net.state();
  for (const endpoint of order) {
    // An empty store each time, or the answer would come from the cache and no lie would be heard.
    const options = { state, fetch: net.fetch, store: memoryStore(), engine, limits: LIMITS, signal };
    const service = { ...options, endpoints: [endpoint.url] };
    const asIssuer = endpoint === issuer;
    const before = endpoint.requests;
    let outcome: Pick<Attempt, 'proven' | 'error'>;
    try {
      const status = await checkRevocation(credential, asIssuer ? options : service);
      outcome = { proven: { status, inclusion: await checkCredential(credential, service) } };
    } catch (error) {
      outcome = { error };
    }
    attempts.push({ endpoint, asIssuer, requests: endpoint.requests - before, ...outcome });
    if (outcome.proven || signal.aborted) break;
  }
  return attempts;
}
