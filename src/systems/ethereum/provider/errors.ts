/**
 * Libraries match on an error's message, code and data, and turn some into answers, such as "it reverted".
 * So ours have fixed words and no data, and what an endpoint said stays in `cause`.
 */
import { type ErrorCode, MerklightError } from '../../../common/errors.js';

/** An error of EIP-1193. `cause` is the `MerklightError`, unless this is a node's refusal of a forwarded call. */
export class ProviderRpcError extends Error {
  override readonly name = 'ProviderRpcError';
  readonly code: number;
  // Declared only: viem looks for a revert in the first error that has this property.
  declare readonly data?: string;

  constructor(code: number, message: string, { cause, data }: { cause?: unknown; data?: string } = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    if (data !== undefined) Object.assign(this, { data });
  }
}

const REVERTED = 3;
const NODE_REFUSED = -32000;
const UNAVAILABLE = -32002;
/** What nodes say of a call. The other codes speak for the wallet, or viem reads them as a revert. */
const NODE_CODES: readonly unknown[] = [REVERTED, NODE_REFUSED, -32001, -32003, -32004, -32602];

/** None is -32603, which viem retries, and reads as a revert. */
const MEANINGS: Record<ErrorCode, readonly [code: number, words: string]> = {
  INVALID_INPUT: [-32602, 'The parameters are invalid'],
  UNSUPPORTED: [4200, 'This request cannot be proven'],
  CLOSED: [4900, 'The client was closed'],
  LIMIT_EXCEEDED: [-32005, 'A reply was past a limit'],
  INVALID_PROOF: [UNAVAILABLE, 'The answer failed its proof'],
  INCOMPLETE_PROOF: [UNAVAILABLE, 'The answer came with only part of its proof'],
  UNAVAILABLE: [UNAVAILABLE, 'No endpoint gave a usable answer'],
  PRUNED: [UNAVAILABLE, 'No endpoint has that block'],
  STALE_HEAD: [UNAVAILABLE, 'The trusted head is too old'],
  TRUST_EXPIRED: [UNAVAILABLE, 'The trust has expired'],
  FORK_DETECTED: [UNAVAILABLE, 'Two histories conflict'],
  STORAGE: [UNAVAILABLE, 'The store failed'],
};

/** A refusal whose words are wholly ours. */
export function refusal(code: 'UNSUPPORTED' | 'INVALID_INPUT', message: string): ProviderRpcError {
  return new ProviderRpcError(MEANINGS[code][0], message, { cause: new MerklightError(code, message) });
}

export function toProviderError(cause: unknown): ProviderRpcError {
  if (cause instanceof ProviderRpcError) return cause;
  if (!(cause instanceof MerklightError))
    return new ProviderRpcError(UNAVAILABLE, 'The request failed.', { cause });
  const [code, words] = MEANINGS[cause.code];
  return new ProviderRpcError(code, `${words} (${cause.code}).`, { cause });
}

/** A node's refusal of a forwarded call is that call's answer, and as unproven as any other. */
export function toForwardedError(error: unknown): ProviderRpcError {
  const said = error instanceof MerklightError && error.details.rpcError;
  if (!said) return toProviderError(error);
  const { code, message, data } = said as { code?: number; message: string; data?: string };
  // ethers reads these words as the user's own refusal.
  const words = message.replace(/user[ -](denied|rejected)/gi, 'refused');
  // With no cause, since viem takes a revert's data from the innermost error.
  return new ProviderRpcError(NODE_CODES.includes(code) ? code! : NODE_REFUSED, words, { data });
}
