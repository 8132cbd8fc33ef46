import { onAbort } from '../../../common/async.js';
import { invalidInput } from '../../../common/errors.js';
import { describe, isRecord, requireObject, toBytes } from '../../../common/input.js';
import { forward } from '../block.js';
import { hexOf, quantityOf } from '../body-fields.js';
import { type EthereumClient, ethereumInternals } from '../system.js';
import { hashOfRaw } from '../transaction.js';
import { isUnprovableTag } from './block-parameter.js';
import { ProviderRpcError, refusal, toForwardedError, toProviderError } from './errors.js';
import { provenMethods } from './methods.js';

export interface ProviderOptions {
  /**
   * Which requests that cannot be proven go to an endpoint, whose answer is returned **unproven**. A request
   * that can be proven is never forwarded, even if its proof fails.
   */
  forward?: readonly string[] | ((method: string, params: readonly unknown[]) => boolean);
  /**
   * Forwards every request for a block, transaction or receipt, **unproven**. For chains with transaction
   * types above 4, such as Arbitrum and the OP Stack.
   */
  forwardBlocks?: boolean;
}

type Listener = (...args: never[]) => void;

export interface Eip1193Provider {
  request(args: { readonly method: string; readonly params?: unknown }): Promise<unknown>;
  on(event: 'connect', listener: (info: { chainId: string }) => void): Eip1193Provider;
  on(event: 'disconnect', listener: (error: ProviderRpcError) => void): Eip1193Provider;
  on(event: string, listener: Listener): Eip1193Provider;
  removeListener(event: string, listener: Listener): Eip1193Provider;
}

const INVALID_REQUEST = -32600;
const BLOCK_METHODS = [
  'eth_getBlockByNumber',
  'eth_getBlockByHash',
  'eth_getTransactionByHash',
  'eth_getTransactionReceipt',
];

function parseForward(
  given: ProviderOptions['forward'] = [],
): (method: string, params: unknown[]) => boolean {
  // Strictly `true`: the promise of an async function must not let everything through.
  if (typeof given === 'function') return (method, params) => given(method, params) === true;
  if (!Array.isArray(given) || given.some((method) => typeof method !== 'string')) {
    throw invalidInput(`forward must be a list of method names or a function, not ${describe(given)}.`);
  }
  const methods = new Set<unknown>(given);
  return (method) => methods.has(method);
}

/**
 * An EIP-1193 provider whose answers are proven, apart from those that `forward` or `forwardBlocks` lets through.
 *
 * @example createPublicClient({ transport: custom(eip1193Provider(client)) })
 */
export function eip1193Provider(client: EthereumClient, options: ProviderOptions = {}): Eip1193Provider {
  const { session, lifetime } = ethereumInternals(client);
  if (typeof client.at !== 'function')
    throw invalidInput('A provider needs the client itself, not client.at(...).');
  if (session.chainId === undefined) {
    throw invalidInput(
      'A provider needs ethereum({ endpoints, chainId }): no endpoint can prove its chain ID.',
    );
  }
  requireObject(options, 'The options of eip1193Provider');
  const chainId = quantityOf(session.chainId);
  const networkId = session.chainId.toString();
  const mayForward = parseForward(options.forward);
  const { forwardBlocks = false } = options;
  if (typeof forwardBlocks !== 'boolean')
    throw invalidInput(`forwardBlocks must be true or false, not ${describe(forwardBlocks)}.`);
  const methods = provenMethods(client);
  const listeners = new Map<string, Listener[]>();
  let isConnected = false;

  function emit(event: string, detail: unknown): void {
    // Each in a task of its own, so that one that throws fails no request.
    for (const listener of listeners.get(event) ?? []) queueMicrotask(() => listener(detail as never));
  }

  onAbort(lifetime, () =>
    emit('disconnect', new ProviderRpcError(1000, 'The client was closed.', { cause: lifetime.reason })),
  );

  const pass = (method: string, params: unknown[]): Promise<unknown> =>
    forward(client, method, params).catch((error: unknown) => Promise.reject(toForwardedError(error)));

  async function answer(method: string, params: unknown[]): Promise<unknown> {
    lifetime.throwIfAborted();
    if (method === 'eth_chainId') return chainId;
    if (method === 'net_version') return networkId;
    if (forwardBlocks && BLOCK_METHODS.includes(method)) return pass(method, params);
    const proven = methods.get(method);
    // Decided from the request alone, so that no reply can turn a proven read into a forwarded one.
    if (proven && !(proven.tagAt !== undefined && isUnprovableTag(params[proven.tagAt])))
      return proven.answer(params);
    if (method === 'eth_sendRawTransaction') {
      // Our own hash: another's, from an endpoint, would lead to a proven receipt of the wrong transaction.
      const hash = hexOf(hashOfRaw(toBytes(params[0], 'The transaction')));
      return pass(method, params).then(() => hash);
    }
    if (mayForward(method, params)) return pass(method, params);
    if (method === 'eth_accounts') return [];
    const what = proven ? 'The blocks "pending", "safe" and "finalized"' : 'This method';
    throw refusal(
      'UNSUPPORTED',
      `${what} cannot be proven. The provider’s forward option allows unproven answers.`,
    );
  }

  const provider: Eip1193Provider = {
    async request(args) {
      const params = args?.params ?? [];
      if (!isRecord(args) || typeof args.method !== 'string' || !args.method) {
        const cause = invalidInput('A request is { method, params }.');
        throw new ProviderRpcError(INVALID_REQUEST, cause.message, { cause });
      }
      if (!Array.isArray(params)) throw refusal('INVALID_INPUT', 'params must be an array.');
      const result = await answer(args.method, params).catch((error: unknown) =>
        Promise.reject(toProviderError(error)),
      );
      if (!isConnected) emit('connect', { chainId });
      isConnected = true;
      return result;
    },
    on(event: string, listener: Listener) {
      if (typeof listener !== 'function') throw invalidInput('The listener must be a function.');
      listeners.set(event, [...(listeners.get(event) ?? []), listener]);
      return provider;
    },
    removeListener(event, listener) {
      const at = listeners.get(event)?.lastIndexOf(listener) ?? -1;
      if (at >= 0) listeners.get(event)!.splice(at, 1);
      return provider;
    },
  };
  return provider;
}
