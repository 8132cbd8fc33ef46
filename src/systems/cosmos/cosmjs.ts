/** Stands in for CosmJS's Comet client. It imports nothing from CosmJS. */
import { sha256 } from '@noble/hashes/sha2.js';
import { verifiedHeader } from '../../cometbft/headers.js';
import { inScope } from '../../common/async.js';
import { NO_BYTES, toHex } from '../../common/bytes.js';
import { MerklightError, hasCode, invalidInput, plainText } from '../../common/errors.js';
import { requireObject, toBytes } from '../../common/input.js';
import { ProtoMessage } from '../../common/protobuf-reader.js';
import type { Task } from '../../rpc/pool.js';
import { copyHead } from '../../trust/head.js';
import { provenQuery } from './cosmjs-queries.js';
import { getTransaction } from './reads/transaction.js';
import { requireCosmos } from './reads/view.js';
import { type Json, abciQuery, callNode, fromBase64, integerOf, toBase64 } from './rpc.js';
import type { CosmosClient, CosmosSession } from './system.js';

export interface CosmjsOptions {
  /**
   * Answer what cannot be proven, unproven. `true` sends such queries to the client's endpoints. A Comet client of
   * CosmJS gets them instead, and also blocks, searches and subscriptions. Default: refuse them.
   */
  forward?: boolean | object;
}

type Methods = Record<string, ((...args: unknown[]) => unknown) | undefined>;

const UNPROVEN_METHODS =
  'abciInfo block blockResults blockSearch blockSearchAll blockchain broadcastTxCommit commit genesis health ' +
  'numUnconfirmedTxs subscribeNewBlock subscribeNewBlockHeader subscribeTx tx txSearch validators validatorsAll';
/** The SDK's code for a missing key, and the words by which CosmJS knows a missing account. */
const NO_ACCOUNT = { code: 22, codespace: 'sdk', log: 'rpc error: code = NotFound desc = account not found' };

const textOf = (value: unknown): string => (typeof value === 'string' ? plainText(value, 2048) : '');
const outcomeOf = ({ code, codespace, log }: Json): Json => ({
  code: Number(integerOf(code)),
  codespace: textOf(codespace),
  log: textOf(log),
});

/** CosmJS takes any error with the words of `NO_ACCOUNT` for an absence, and our errors quote endpoints. */
function failWithoutAbsence(error: unknown): never {
  if (!(error instanceof MerklightError)) throw error;
  const message = error.message.replace(/not\s*found/gi, '(unproven claim)');
  throw message === error.message ? error : new MerklightError(error.code, message, error.details);
}

/**
 * What `StargateClient.create` and `SigningStargateClient.createWithSigner` take. The result has the type that its
 * place asks for, because CosmJS's own is a class with private members. `disconnect()` leaves `client` open.
 *
 * @example const stargate = await StargateClient.create(cosmjsClient(client));
 */
export function cosmjsClient<CometClient = never>(
  client: CosmosClient,
  options: CosmjsOptions = {},
): CometClient {
  const { services, session, lifetime, head: headNow, isFixed } = requireCosmos(client);
  requireObject(options, 'The options of cosmjsClient');
  const { forward = false } = options;
  const fallback = typeof forward === 'boolean' ? undefined : (forward as Methods);
  if (fallback !== undefined && typeof fallback?.abciQuery !== 'function') {
    throw invalidInput('forward must be true, false or a Comet client of CosmJS.');
  }
  const broadcast = new Set<string>();
  const ask = <T>(task: Task<T>): Promise<T> => services.pool.prove(task, lifetime);

  function pass(method: string, args: unknown[], what: string = method): unknown {
    if (fallback?.[method]) return fallback[method](...args);
    const remedy = method === 'abciQuery' ? 'true' : 'await connectComet(url)';
    const message = `${plainText(what)} cannot be proven. To take an endpoint’s word, pass { forward: ${remedy} } to cosmjsClient.`;
    throw new MerklightError('UNSUPPORTED', message, { reason: 'UNPROVEN' });
  }

  async function query(params: {
    path: string;
    data: Uint8Array;
    height?: number;
    prove?: boolean;
  }): Promise<unknown> {
    const { path, data, height } = params;
    const proven = provenQuery(path);
    if (proven) {
      const reader = height ? client.at(height) : client;
      const { value, head } = await proven(reader, new ProtoMessage(data)).catch(failWithoutAbsence);
      const outcome = value ? outcomeOf({}) : NO_ACCOUNT;
      return { ...outcome, key: NO_BYTES, value: value ?? NO_BYTES, height: Number(head.height), info: '' };
    }
    if (forward !== true) return pass('abciQuery', [params], path);
    return ask(async (link) => {
      const reply = await abciQuery(link, { path, data, height: BigInt(height ?? 0), prove: false });
      const [key, value] = [fromBase64(reply.key), fromBase64(reply.value)];
      return { ...outcomeOf(reply), key, value, height: Number(integerOf(reply.height)), info: '' };
    });
  }

  const status = (): Promise<unknown> =>
    inScope([lifetime], async ({ signal }) => {
      const { height, root, time } = copyHead(await headNow(false, signal));
      const network =
        (session as CosmosSession).chain?.id ?? (await verifiedHeader(client, height + 1n, signal)).chainId;
      const latestBlockTime = time === undefined ? undefined : new Date(time);
      return {
        nodeInfo: { network },
        syncInfo: { latestBlockHeight: Number(height), latestAppHash: root, latestBlockTime },
      };
    });

  async function send(method: string, tx: Uint8Array): Promise<unknown> {
    const hash = sha256(tx);
    broadcast.add(toHex(hash));
    const outcome = await ask(async (link) =>
      outcomeOf(
        await callNode(link, method, { tx: toBase64(tx) }).catch((error: unknown) => {
          // An earlier attempt, or gossip from another endpoint, got there first.
          if (hasCode(error, 'UNAVAILABLE') && /already exists in cache/.test(error.message)) return {};
          throw error;
        }),
      ),
    );
    return { ...outcome, hash, events: [], gasWanted: 0n, gasUsed: 0n };
  }

  async function search(params: { query: string }): Promise<unknown> {
    const hex = /^tx\.hash='([\da-f]{64})'$/i.exec(params.query)?.[1]?.toLowerCase();
    if (!hex) return pass('txSearchAll', [params], 'A search');
    try {
      const { height, index, bytes, ...result } = (await getTransaction(client, hex)).value;
      // The next signature needs the sequence that this transaction left. If this fails, so will the next read.
      if (broadcast.has(hex) && !isFixed) await client.sync().catch(() => undefined);
      const hash = toBytes(hex, 'hash');
      return {
        totalCount: 1,
        txs: [{ tx: bytes, hash, height: Number(height), index, result: { ...result, events: [] } }],
      };
    } catch (error) {
      if (fallback && hasCode(error, 'UNSUPPORTED')) return pass('txSearchAll', [params]);
      // CosmJS polls for what it has broadcast, and takes an empty list for "not yet".
      const isMissing = hasCode(error, 'UNAVAILABLE') && error.details.reason === 'NOT_FOUND';
      if (isMissing && (forward || broadcast.has(hex))) return { totalCount: 0, txs: [] };
      throw error;
    }
  }

  const unproven = UNPROVEN_METHODS.split(' ').map((method) => [
    method,
    method.startsWith('subscribe')
      ? (...args: unknown[]) => pass(method, args)
      : async (...args: unknown[]) => pass(method, args),
  ]);
  return {
    ...Object.fromEntries(unproven),
    abciQuery: query,
    status,
    txSearchAll: search,
    broadcastTxSync: ({ tx }: { tx: Uint8Array }) => send('broadcast_tx_sync', tx),
    broadcastTxAsync: ({ tx }: { tx: Uint8Array }) => send('broadcast_tx_async', tx),
    disconnect: () => void fallback?.disconnect?.(),
  };
}
