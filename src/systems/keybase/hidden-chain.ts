/** The values of Keybase's production tree: two msgpack values in a row, a type and a body. */
import { decode } from '@msgpack/msgpack';
import { isBytes } from '@noble/hashes/utils.js';
import { type MerklightError, invalidInput } from '../../common/errors.js';
import { type BytesLike, isRecord, toBytes } from '../../common/input.js';

const [EMPTY, TEAM] = [0, 1];
const HIDDEN_TEAM_CHAIN = 17;
/** A value with one tail has 47. */
const MAX_VALUE_BYTES = 4096;

/** The last link of a team's hidden chain. */
export interface HiddenChainTail {
  seqno: bigint;
  linkHash: Uint8Array;
  /** As the tail itself states it: 17 for a hidden team chain. */
  chainType: number;
}

function unreadable(why: string): MerklightError {
  return invalidInput(`value is not one of Keybase's production tree: ${why}.`);
}

function bodyOf(value: Uint8Array): unknown {
  if (value.length > MAX_VALUE_BYTES) throw unreadable(`it is longer than ${MAX_VALUE_BYTES} bytes`);
  try {
    return decode(value.subarray(1), { useBigInt64: true, maxArrayLength: 1 });
  } catch {
    throw unreadable('its body is not one msgpack value of the expected form');
  }
}

function isCount(value: unknown): value is number | bigint {
  return (typeof value === 'bigint' || Number.isSafeInteger(value)) && (value as number) >= 0;
}

/**
 * Reads a proven value of the production tree. Gives `null` if the team has no hidden chain: the key is absent,
 * its value is the empty one, or it lists no such chain. Throws `INVALID_INPUT` for any other kind of value.
 *
 * @example const tail = decodeHiddenChain((await verify({ root, key: teamId, proof })).value);
 */
export function decodeHiddenChain(value: BytesLike | null): HiddenChainTail | null {
  if (value === null) return null;
  const bytes = toBytes(value, 'value');
  if (bytes[0] !== EMPTY && bytes[0] !== TEAM) throw unreadable('its type is neither empty (0) nor team (1)');
  const body = bodyOf(bytes);
  if (bytes[0] === EMPTY) {
    if (body !== null) throw unreadable('it is of the empty type, but has a body');
    return null;
  }
  const tails: unknown = Array.isArray(body) ? body[0] : undefined;
  // Go writes a map that was never made as nil.
  if (tails === null) return null;
  if (!isRecord(tails) || Object.getPrototypeOf(tails) !== Object.prototype)
    throw unreadable('it holds no map of chains');
  const tail = tails[HIDDEN_TEAM_CHAIN];
  if (tail === undefined) return null;
  if (!isRecord(tail) || !isBytes(tail.h) || tail.h.length !== 32 || !isCount(tail.s) || !isCount(tail.t)) {
    throw unreadable('its hidden chain has no link hash, seqno and type');
  }
  return { seqno: BigInt(tail.s), linkHash: new Uint8Array(tail.h), chainType: Number(tail.t) };
}
