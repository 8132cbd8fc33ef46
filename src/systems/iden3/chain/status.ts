/**
 * The on-chain status type. The credential's chain and contract only say whom to ask: the question goes to
 * the caller's own endpoints, and the answer is checked against the proven state like any issuer's.
 */
import type { System } from '../../../client/system.js';
import { toHex } from '../../../common/bytes.js';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import { describe } from '../../../common/input.js';
import { unusable } from '../../../rpc/http.js';
import { type JsonRpcFailure, callJsonRpc } from '../../../rpc/json-rpc.js';
import type { Link } from '../../../rpc/pool.js';
import { elementBytes } from '../field.js';
import type { Route } from '../system.js';
import type { Fields } from '../wallet/credential.js';
import { MAX_REPLY_BYTES, statusSource } from '../wallet/issuer-status.js';
import { statusParameter } from '../wallet/status-url.js';

/** `getRevocationStatusByIdAndState(uint256,uint256,uint64)` */
const SELECTOR = '0xaad72921';
/** Several times what the deepest proof takes, so that a credential cannot order unbounded work. */
const GAS = '0x2dc6c0';
/** The words of a reply that come before its siblings. */
const HEAD_WORDS = 15;

function contractOf(statusId: unknown, issuerId: bigint): { chainId?: bigint; to: string } {
  const named = statusParameter(statusId, 'contractAddress');
  const parts = /^(\d{1,20}):(0x[\da-f]{40})$/i.exec(named ?? '');
  if (parts) return { chainId: BigInt(parts[1]!), to: parts[2]!.toLowerCase() };
  // An issuer that is itself a contract has its address in its identifier, after seven zero bytes.
  const genesis = toHex(elementBytes(issuerId).subarray(2, 29));
  if (named === undefined && /^0{14}/.test(genesis)) return { to: `0x${genesis.slice(14)}` };
  throw invalidInput(`The status needs a contractAddress of <chain id>:<address>, not ${describe(named)}.`);
}

async function requireChain(link: Link, chainId: bigint): Promise<void> {
  const served = await callJsonRpc(link, 'eth_chainId', [], { maxBytes: MAX_REPLY_BYTES });
  if (typeof served !== 'string' || !/^0x[\da-f]{1,16}$/i.test(served)) {
    throw unusable('Its reply is not a chain id.', true);
  }
  if (BigInt(served) === chainId) return;
  const message = `It serves chain ${BigInt(served)}, but the credential’s status is on chain ${chainId}.`;
  throw new MerklightError('UNSUPPORTED', message, { reason: 'STATUS_CHAIN' });
}

function explain({ rawMessage }: JsonRpcFailure): MerklightError | undefined {
  if (!/revert/i.test(rawMessage)) return undefined;
  const message = 'The status contract does not know the issuer’s state, which proves nothing.';
  return new MerklightError('UNAVAILABLE', message, { reason: 'NODE_UNKNOWN', final: true });
}

/** From Solidity's encoding to the JSON that an issuer would send. */
function decodeStatus(result: unknown): object {
  const isHex = typeof result === 'string' && result.length % 64 === 2 && /^0x[\da-f]*$/i.test(result);
  const words = ((isHex && result.slice(2).match(/.{64}/g)) || []).map((word) => BigInt(`0x${word}`));
  const [start, state, claims, revocations, roots, proofAt, , existence, siblingsAt] = words;
  const [hasAux, key, value, count] = words.slice(11);
  const isLaidOut = start === 32n && proofAt === 160n && siblingsAt === 256n;
  if (!isLaidOut || count !== BigInt(words.length - HEAD_WORDS) || existence! > 1n || hasAux! > 1n) {
    throw unusable('The contract’s answer is not a revocation status.', true);
  }
  const hex = (element: bigint | undefined): string => toHex(elementBytes(element!));
  return {
    issuer: {
      state: hex(state),
      claimsTreeRoot: hex(claims),
      revocationTreeRoot: hex(revocations),
      rootOfRoots: hex(roots),
    },
    mtp: {
      existence: existence === 1n,
      siblings: words.slice(HEAD_WORDS).map(String),
      ...(hasAux === 1n && { node_aux: { key: String(key), value: String(value) } }),
    },
  };
}

/** It shares the client's endpoints but not its pool, where a lying contract would discredit honest nodes. */
export function statusRoute(
  { endpoints, fetch }: Pick<System, 'endpoints' | 'fetch'>,
  status: Fields,
  issuerId: bigint,
  state: bigint,
  nonce: bigint,
): Route {
  const { chainId, to } = contractOf(status.id, issuerId);
  const data = SELECTOR + [issuerId, state, nonce].map((n) => n.toString(16).padStart(64, '0')).join('');
  const ask = async (link: Link): Promise<object> => {
    if (chainId !== undefined) await requireChain(link, chainId);
    const params = [{ to, data, gas: GAS }, 'latest'];
    return decodeStatus(await callJsonRpc(link, 'eth_call', params, { explain, maxBytes: MAX_REPLY_BYTES }));
  };
  return { endpoints, transport: { fetch }, source: statusSource(ask, state, nonce) };
}
