// Ed25519 with the chain's verdict. WebCrypto only ever says yes, and only where every rule agrees.
import { ed25519 } from '@noble/curves/ed25519.js';
import { bytesToNumberLE } from '@noble/curves/utils.js';
import { sha512_256 } from '@noble/hashes/sha2.js';
import { concat, toBinaryText, utf8 } from '../common/bytes.js';
import type { SigningRule } from './types.js';

export interface Signed {
  readonly key: Uint8Array;
  readonly message: Uint8Array;
  readonly signature: Uint8Array;
}

const FIELD_ORDER = 0x7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffedn;
const GROUP_ORDER = 0x1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3edn;
const ORDER_8_Y = 0x05fc536d880238b13933c6d305acdfd5f098eff289f4c345b027b2c28f95e826n;
const MAX_CACHED_KEYS = 1024;

/** Least recently used first. */
const importedKeys = /* @__PURE__ */ new Map<string, Promise<CryptoKey>>();

const encodedY = (point: Uint8Array): bigint => BigInt.asUintN(255, bytesToNumberLE(point));

function hasSmallOrder(encoded: bigint): boolean {
  const y = encoded % FIELD_ORDER;
  return [y, FIELD_ORDER - y].some((either) => either <= 1n || either === ORDER_8_Y);
}

/** `unusual` covers the points on which implementations differ. */
function classify({ key, signature }: Signed, rule: SigningRule): 'invalid' | 'unusual' | 'ordinary' {
  if (key.length !== 32 || signature.length !== 64) return 'invalid';
  if (bytesToNumberLE(signature.subarray(32)) >= GROUP_ORDER) return 'invalid';
  const points = [encodedY(key), encodedY(signature.subarray(0, 32))];
  if (points.some(hasSmallOrder)) return rule.refusesSmallOrder ? 'invalid' : 'unusual';
  return points.some((y) => y >= FIELD_ORDER) ? 'unusual' : 'ordinary';
}

function importKey(key: Uint8Array): Promise<CryptoKey> {
  const id = toBinaryText(key);
  const imported =
    importedKeys.get(id) ?? crypto.subtle.importKey('raw', key as BufferSource, 'Ed25519', false, ['verify']);
  importedKeys.delete(id);
  importedKeys.set(id, imported);
  if (importedKeys.size > MAX_CACHED_KEYS) importedKeys.delete(importedKeys.keys().next().value!);
  return imported;
}

async function webCryptoAccepts({ key, message, signature }: Signed): Promise<boolean> {
  try {
    const imported = await importKey(key);
    return await crypto.subtle.verify(
      'Ed25519',
      imported,
      signature as BufferSource,
      message as BufferSource,
    );
  } catch {
    // No WebCrypto, no Ed25519 in it, or a key that it will not import.
    return false;
  }
}

/** Whether every signature holds under ZIP-215, as amended by `rule`. */
export async function verifySignatures(items: readonly Signed[], rule: SigningRule): Promise<boolean> {
  const kinds = items.map((item) => classify(item, rule));
  if (kinds.includes('invalid')) return false;
  const { context } = rule;
  const hashed = context
    ? items.map((item) => ({ ...item, message: sha512_256(concat(utf8(context), item.message)) }))
    : items;
  const accepted = await Promise.all(
    hashed.map(async (item, i) => kinds[i] === 'ordinary' && webCryptoAccepts(item)),
  );
  // WebCrypto may leave out the cofactor, so its refusal settles nothing.
  return hashed.every(
    ({ key, message, signature }, i) =>
      accepted[i] || ed25519.verify(signature, message, key, { zip215: true }),
  );
}
