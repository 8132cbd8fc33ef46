/** Keybase signs the root of its main tree, and the signed text names the root of the blind tree. */
import { decode } from '@msgpack/msgpack';
import { ed25519 } from '@noble/curves/ed25519.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { hexToBytes, isBytes } from '@noble/hashes/utils.js';
import { equalBytes, toHex, utf8 } from '../../common/bytes.js';
import { MerklightError, invalidInput } from '../../common/errors.js';
import { type BytesLike, describe, isRecord, requireObject, toBytes } from '../../common/input.js';
import { base64Bytes } from './base64.js';

const PRODUCTION_KEY = '9ec31411b9b287f62630c2486005af27548ba62a59bbc802e656b888991a2023';
/** In characters. A real payload has about 4,000. */
const MAX_SIGNED_TEXT = 1 << 18;
const MAX_REPLY_TEXT = 1 << 22;

export interface SignedRootClaim {
  /** A reply of `merkle/root.json` or `merkle/path.json`, or the latter's `root`: parsed, or as JSON text. */
  reply: object | string;
  /** The Ed25519 key that you trust, or its 35-byte Keybase key ID. Default: Keybase's production key. */
  key?: BytesLike;
}

export interface SignedRoot {
  /** The blind tree's root hash, for `verify` or `pinned`. */
  root: Uint8Array;
  /** The main tree's seqno. The blind tree counts its own. */
  mainSeqno: bigint;
  /** When the signer says it signed, in milliseconds. An old root verifies for ever, so check this. */
  time: number;
  /** SHA-256 of the signed text, by which later roots refer to this one. */
  hashMeta: Uint8Array;
}

function invalid(reason: string, words: string): MerklightError {
  return new MerklightError('INVALID_PROOF', `The signed root is invalid: ${words}.`, { reason });
}

function bounded(text: string, name: string, most: number): string {
  if (text.length <= most) return text;
  const message = `${name} is ${text.length} characters long; the limit is ${most}.`;
  throw new MerklightError('LIMIT_EXCEEDED', message, { reason: 'TOO_LARGE' });
}

function fieldsOf(value: unknown): Record<string, unknown> {
  return isRecord(value) ? value : {};
}

function parsed(parse: () => unknown, complaint: string): Record<string, unknown> {
  try {
    return fieldsOf(parse());
  } catch {
    throw invalid('MALFORMED', complaint);
  }
}

function toPublicKey(key: unknown): Uint8Array {
  const bytes = toBytes(key, 'key');
  if (bytes.length === 32) return bytes;
  if (bytes.length === 35 && /^0120.*0a$/.test(toHex(bytes))) return bytes.subarray(2, 34);
  throw invalidInput(
    'key must be a 32-byte Ed25519 key, or its 35-byte key ID, which starts 0120 and ends 0a.',
  );
}

function rootOf(reply: unknown): Record<string, unknown> {
  if (typeof reply === 'string') {
    const text = bounded(reply, 'The reply', MAX_REPLY_TEXT).trim();
    reply = parsed(() => JSON.parse(text), 'the reply is not JSON');
  }
  if (reply instanceof Promise) throw invalidInput('reply is a promise: await it first.');
  if (!isRecord(reply)) throw invalidInput(`reply must be an object or JSON text, not ${describe(reply)}.`);
  return isRecord(reply.root) ? reply.root : reply;
}

function signatureIn(packetText: string, keyId: string, payload: Uint8Array): Uint8Array {
  const bytes = base64Bytes(bounded(packetText, 'The signature packet', 2 * MAX_SIGNED_TEXT));
  if (!bytes) throw invalid('MALFORMED', 'its signature packet is not base64');
  const packet = parsed(
    () => decode(bytes, { maxArrayLength: 0, maxMapLength: 16 }),
    'its signature packet is not a msgpack map',
  );
  const body = fieldsOf(packet.body);
  const isEd25519 =
    packet.tag === 514 && packet.version === 1 && body.sig_type === 32 && body.hash_type === 10;
  if (
    !isEd25519 ||
    !isBytes(body.key) ||
    !isBytes(body.payload) ||
    !isBytes(body.sig) ||
    body.sig.length !== 64
  ) {
    throw invalid('MALFORMED', 'its signature packet is not an Ed25519 one of version 1');
  }
  if (toHex(body.key) !== keyId) throw invalid('KEY_MISMATCH', 'its signature packet names another key');
  if (!equalBytes(body.payload, payload))
    throw invalid('PAYLOAD_MISMATCH', 'payload_json is not the text in its signature packet');
  return body.sig;
}

function readPayload(payload: Uint8Array): SignedRoot {
  const { body, ctime } = parsed(
    () => JSON.parse(new TextDecoder().decode(payload)),
    'the signed text is not JSON',
  );
  const { type, seqno, blind_merkle_root_hash: root } = fieldsOf(body);
  if (type !== 'merkle_root') throw invalid('NOT_A_ROOT', 'the key signed something else than a Merkle root');
  if (root == null || root === '') {
    throw new MerklightError(
      'INCOMPLETE_PROOF',
      'The root is signed, but it names no blind root. Use a later one.',
      {
        reason: 'NO_BLIND_ROOT',
      },
    );
  }
  if (typeof root !== 'string' || !/^[0-9a-f]{64}$/i.test(root) || !isCount(seqno) || !isCount(ctime)) {
    throw invalid('MALFORMED', 'the signed text has no readable blind root, seqno and ctime');
  }
  return { root: hexToBytes(root), mainSeqno: BigInt(seqno), time: 1000 * ctime, hashMeta: sha256(payload) };
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

/**
 * Checks Keybase's signature on a root. All that it returns comes from the signed text. Rejects with
 * `INVALID_PROOF`, `INCOMPLETE_PROOF` (signed, but with no blind root), `LIMIT_EXCEEDED` or `INVALID_INPUT`.
 *
 * @example const { root, time } = await verifySignedRoot({ reply: await response.json() });
 */
export async function verifySignedRoot(
  claim: SignedRootClaim,
  options?: { signal?: AbortSignal | undefined },
): Promise<SignedRoot> {
  options?.signal?.throwIfAborted();
  requireObject(claim, 'The claim');
  const publicKey = toPublicKey(claim.key ?? PRODUCTION_KEY);
  const keyId = `0120${toHex(publicKey)}0a`;
  const { payload_json: text, sigs } = rootOf(claim.reply);
  if (typeof text !== 'string') throw invalid('MALFORMED', 'it has no payload_json, as text');
  const payload = utf8(bounded(text, 'payload_json', MAX_SIGNED_TEXT));
  const packet = fieldsOf(fieldsOf(sigs)[keyId]).sig;
  if (typeof packet !== 'string') throw invalid('NOT_SIGNED', `it has no signature by the key ${keyId}`);
  if (!ed25519.verify(signatureIn(packet, keyId, payload), payload, publicKey, { zip215: false })) {
    throw invalid('BAD_SIGNATURE', 'its signature does not verify');
  }
  return readPayload(payload);
}
