import type { Client } from '../../client/client.js';
import { type CustomShape, type FetchProofOptions, customSystem } from '../../client/custom-system.js';
import type { System } from '../../client/system.js';
import { compareBytes, equalBytes, joinFields, splitFields } from '../../common/bytes.js';
import { MerklightError, invalidInput } from '../../common/errors.js';
import { type BytesLike, copyBytes, requireObject } from '../../common/input.js';
import { type ChainLink, linkAt } from './kernel.js';
import { type Guards, firstPage } from './scan.js';
import { type Reply, replyParts } from './verify.js';

export type MoeingadsShape = CustomShape<Uint8Array, BytesLike, Uint8Array>;

export type MoeingadsClient = Client<MoeingadsShape>;

export interface MoeingadsOptions extends FetchProofOptions<Uint8Array, Reply> {
  /** The keys of the store's two guard entries, between which all data lies. Ranges need them. */
  guards?: { start: BytesLike; end: BytesLike };
}

export function parseGuards(given: MoeingadsOptions['guards']): Guards | undefined {
  if (given === undefined) return undefined;
  requireObject(given, 'guards');
  const [start, end] = [copyBytes(given.start, 'guards.start'), copyBytes(given.end, 'guards.end')];
  if (compareBytes(start, end) >= 0) throw invalidInput('guards.start must sort before guards.end.');
  return { start, end };
}

export function parseGuardedKey(input: unknown, guards: Guards | undefined): Uint8Array {
  const key = copyBytes(input, 'key');
  if (!guards || (compareBytes(guards.start, key) < 0 && compareBytes(key, guards.end) < 0)) return key;
  throw invalidInput('key must lie strictly between the guards: nothing can be proven outside them.');
}

/**
 * A MoeingADS or OnvaKV store whose proofs your own function fetches.
 *
 * @example createClient({ system: moeingads({ fetchProof, guards }), trust: pinned({ root }) })
 */
export function moeingads(options: MoeingadsOptions): System<MoeingadsShape> {
  requireObject(options, 'The argument of moeingads');
  const guards = parseGuards(options.guards);
  return customSystem<Uint8Array, BytesLike, Uint8Array, ChainLink & { isMatch: boolean }>({
    name: 'moeingads',
    options,
    parseRoot: (root) => copyBytes(root, 'root', 32),
    parseKey: (key) => parseGuardedKey(key, guards),
    keyBytes: (key) => key,
    encode(reply) {
      requireObject(reply, 'The reply');
      return joinFields(replyParts(reply as Reply));
    },
    async check(engine, bytes, root, key) {
      const parts = splitFields(bytes, 3);
      if (parts.length < 2) throw new MerklightError('INVALID_PROOF', 'The entry or its proof is missing.');
      const link = await linkAt(engine, parts, root, key);
      return { ...link, isMatch: equalBytes(link.key, key) };
    },
    toValue: ({ isMatch, value }) => (isMatch ? value : null),
    scan(prove) {
      if (!guards)
        throw invalidInput('A range needs the guard keys: pass guards: { start, end } to moeingads().');
      return (rest, signal) => firstPage(async (key) => (await prove(key, signal))!, guards, rest);
    },
  });
}
