/** Identifiers and identity states. */
import { base58 } from '@scure/base';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import { describe, requireObject } from '../../../common/input.js';
import { bytesElement, elementFromHex, toElement } from '../field.js';

const ID_BYTES = 31;
const GENESIS_BITS = 27 * 8;

export function refusal(reason: string, message: string, details: object = {}): MerklightError {
  return new MerklightError('INVALID_PROOF', message, { reason, ...details });
}

function idBytes(did: string): Uint8Array | undefined {
  const text = did.trim().split(/[#?/]/, 1)[0]!.split(':').at(-1)!;
  try {
    return text.length <= 2 * ID_BYTES ? base58.decode(text) : undefined;
  } catch {
    return undefined;
  }
}

/** The identifier in a DID, or in its base58 part alone, as a number. */
export function parseDid(did: unknown, name: string): bigint {
  const bytes = typeof did === 'string' ? idBytes(did) : undefined;
  if (bytes?.length !== ID_BYTES) throw invalidInput(`${name} must be an iden3 DID, not ${describe(did)}.`);
  const sum = bytes.subarray(0, -2).reduce((total, byte) => total + byte, 0);
  if (BigInt(sum) !== bytesElement(bytes.subarray(-2))) {
    throw invalidInput(`${name} has a wrong checksum: look for a typing error.`);
  }
  return bytesElement(bytes);
}

/** The same, or the identifier as an element. */
export function parseId(id: unknown): bigint {
  return typeof id === 'string' && !/^\s*(\d+\s*$|0x)/i.test(id) ? parseDid(id, 'id') : toElement(id, 'id');
}

/** An identifier holds the top 27 bytes of its first state, after two bytes of type. */
export function isGenesis(id: bigint, state: bigint): boolean {
  return BigInt.asUintN(GENESIS_BITS, id >> 16n) === state >> 40n;
}

/** The three roots that a state is the hash of. Issuers leave out a root that is 0. */
export function parseRoots(state: unknown, name: string): [bigint, bigint, bigint] {
  requireObject(state, name);
  const root = (field: string): bigint => {
    const text = (state as Record<string, unknown>)[field];
    return text == null ? 0n : elementFromHex(text, `${name}.${field}`);
  };
  return [root('claimsTreeRoot'), root('revocationTreeRoot'), root('rootOfRoots')];
}
