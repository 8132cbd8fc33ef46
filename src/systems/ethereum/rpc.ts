/** Calls to Ethereum nodes, and what their errors mean. */
import { equalBytes, toHex } from '../../common/bytes.js';
import { MerklightError, hasCode } from '../../common/errors.js';
import { isRecord, toBytes } from '../../common/input.js';
import type { Endpoint } from '../../rpc/endpoint.js';
import { unusable } from '../../rpc/http.js';
import { type JsonRpcFailure, callJsonRpc } from '../../rpc/json-rpc.js';
import type { Link } from '../../rpc/pool.js';
import type { Head } from '../../trust/trust.js';

const GONE =
  /proof window|missing trie node|pruned|historical state|too old|out ?of ?range|unknown block|not (currently )?canonical|(header|block|state|resource).*(not found|not available|unavailable)|no state/i;
const TOO_MANY = /too many (storage )?(keys|slots)|(keys|slots).*(exceed|limit)|response.*too (big|large)/i;
const BAD_PARAMETER = /invalid (argument|param|block)|unmarshal|cannot wrap/i;

export const hex = (bytes: Uint8Array): string => `0x${toHex(bytes)}`;
export const quantity = (value: bigint): string => `0x${value.toString(16)}`;

export function lacksBlock(why: string): MerklightError {
  return new MerklightError('PRUNED', `It cannot answer for that block (${why}).`);
}

function explain({ code, message, rawMessage }: JsonRpcFailure): MerklightError | undefined {
  if (code === -32601) return undefined;
  if (GONE.test(rawMessage)) return lacksBlock(message);
  if (TOO_MANY.test(rawMessage))
    return new MerklightError('LIMIT_EXCEEDED', `It refused a request so large (${message}).`);
  if (code !== -32602 && !BAD_PARAMETER.test(rawMessage)) return undefined;
  return new MerklightError('UNAVAILABLE', `It refused the parameters (${message}).`, {
    final: true,
    reason: 'BAD_PARAMETER',
  });
}

export function call(link: Link, method: string, params: unknown[]): Promise<unknown> {
  return callJsonRpc(link, method, params, { explain });
}

/** A block without its transactions' bodies, by hash, or by number or tag. Unproven. */
export async function fetchBlock(link: Link, where: Uint8Array | string): Promise<Record<string, unknown>> {
  const block = await (typeof where === 'string'
    ? call(link, 'eth_getBlockByNumber', [where, false])
    : call(link, 'eth_getBlockByHash', [hex(where), false]));
  if (block === null) throw lacksBlock('it is behind, or on another branch');
  if (!isRecord(block)) throw new Error('the block is not an object');
  return block;
}

/** What one client has learnt of its endpoints. */
export class Nodes {
  readonly #chainId: bigint | undefined;
  readonly #onOurChain = new Set<Endpoint>();
  readonly #byNumberOnly = new Set<Endpoint>();

  constructor(chainId: bigint | undefined) {
    this.#chainId = chainId;
  }

  async requireChain(link: Link): Promise<void> {
    if (this.#chainId === undefined || this.#onOurChain.has(link.endpoint)) return;
    const reply = await call(link, 'eth_chainId', []);
    if (!/^(0x[0-9a-f]{1,16}|\d{1,20})$/i.test(String(reply)))
      throw new Error('its chain ID is not a number');
    const theirs = BigInt(String(reply));
    if (theirs !== this.#chainId) throw unusable(`It is on chain ${theirs}, not ${this.#chainId}.`, true);
    this.#onOurChain.add(link.endpoint);
  }

  /**
   * Runs `ask`, which fetches and checks, with the head as a block parameter. A hash names one state. A number
   * may name another branch's, so there a failed check is a lie only if the endpoint claims our root.
   */
  async atBlock<T>(link: Link, head: Head, ask: (block: unknown) => Promise<T>): Promise<T> {
    if (head.hash && !this.#byNumberOnly.has(link.endpoint)) {
      try {
        return await ask({ blockHash: hex(head.hash) });
      } catch (error) {
        if (!hasCode(error, 'UNAVAILABLE') || error.details.reason !== 'BAD_PARAMETER') throw error;
      }
    }
    // A root that was pinned without a height can only be looked for at the tip.
    const block = head.height || head.hash ? quantity(head.height) : 'latest';
    try {
      const answer = await ask(block);
      if (head.hash) this.#byNumberOnly.add(link.endpoint);
      return answer;
    } catch (error) {
      if (!hasCode(error, 'INVALID_PROOF', 'INCOMPLETE_PROOF')) throw error;
      if (equalBytes(toBytes((await fetchBlock(link, block)).stateRoot, 'stateRoot'), head.root)) throw error;
      throw lacksBlock(
        block === 'latest'
          ? 'its newest block has another state root: give the root’s height'
          : `its block ${head.height} has another state root`,
      );
    }
  }
}
