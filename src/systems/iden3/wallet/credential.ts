/** Reads the parts of a W3C credential that the checks need. Nothing here is proven yet. */
import { parse } from 'lossless-json';
import { MerklightError, invalidInput, messageOf, plainText } from '../../../common/errors.js';
import { isRecord, requireObject, toBytes, toUnsigned } from '../../../common/input.js';
import { toElement } from '../field.js';
import { parseDid, refusal } from './identity.js';

const MAX_TEXT_LENGTH = 4 << 20;
const MAX_PROOFS = 16;

export type Fields = Record<string, unknown>;

export interface Credential {
  readonly issuer: string;
  readonly issuerId: bigint;
  readonly holder: unknown;
  readonly proofs: readonly Fields[];
  readonly status: Fields;
  /** The same in the status and in every core claim. */
  readonly nonce: bigint;
  readonly hasCoreClaim: boolean;
}

function exactNumber(text: string): number | bigint {
  return /^\d{16,80}$/.test(text) ? BigInt(text) : Number(text);
}

function parseText(text: string): unknown {
  if (text.length > MAX_TEXT_LENGTH) {
    throw new MerklightError('LIMIT_EXCEEDED', `The credential is over ${MAX_TEXT_LENGTH} characters long.`);
  }
  try {
    return parse(text.trim(), null, exactNumber);
  } catch (error) {
    throw invalidInput(`The credential is not JSON (${plainText(messageOf(error))}).`);
  }
}

export function fieldsOf(value: unknown, name: string): Fields {
  requireObject(value, name);
  return value as Fields;
}

/** Four elements of index, then four of value. */
export function parseClaim(hex: unknown): bigint[] {
  const bytes = toBytes(hex, 'proof.coreClaim', 256);
  return Array.from({ length: 8 }, (_, i) =>
    toElement(bytes.subarray(32 * i, 32 * i + 32), `Element ${i} of proof.coreClaim`),
  );
}

function statusNonce(given: unknown, claimed: bigint | undefined): bigint {
  // The field is optional in js-sdk, which reads its absence as 0.
  if (given == null && claimed === 0n) return claimed;
  if (typeof given !== 'number' || given <= Number.MAX_SAFE_INTEGER) {
    return toUnsigned(given, 'credentialStatus.revocationNonce');
  }
  // JSON.parse has rounded it. The core claim has every digit, and is what the issuer revokes by.
  if (claimed !== undefined && Number(claimed) === given) return claimed;
  throw invalidInput(
    'credentialStatus.revocationNonce is past 2^53 and has lost digits. Pass the credential as JSON text.',
  );
}

export function parseCredential(input: unknown): Credential {
  const fields = fieldsOf(typeof input === 'string' ? parseText(input) : input, 'The credential');
  const issuer = isRecord(fields.issuer) ? fields.issuer.id : fields.issuer;
  const issuerId = parseDid(issuer, 'The credential’s issuer');
  const listed: unknown[] = Array.isArray(fields.proof) ? fields.proof : [fields.proof];
  if (listed.length > MAX_PROOFS) {
    throw new MerklightError('LIMIT_EXCEEDED', `The credential has over ${MAX_PROOFS} proofs.`);
  }
  const proofs = listed.filter(isRecord);
  const status = fieldsOf(fields.credentialStatus, 'credentialStatus');
  const claimed = proofs
    .filter(({ coreClaim }) => coreClaim != null)
    .map(({ coreClaim }) => BigInt.asUintN(64, parseClaim(coreClaim)[4]!));
  const nonce = statusNonce(status.revocationNonce, claimed[0]);
  const other = claimed.find((each) => each !== nonce);
  if (other !== undefined) {
    const hint = Number(other) === Number(nonce) ? ' It looks rounded: use the issuer’s own JSON text.' : '';
    throw refusal('NONCE_MISMATCH', `The status names nonce ${nonce}, but the claim’s is ${other}.${hint}`);
  }
  const holder = isRecord(fields.credentialSubject) ? fields.credentialSubject.id : undefined;
  return {
    issuer: issuer as string,
    issuerId,
    holder,
    proofs,
    status,
    nonce,
    hasCoreClaim: claimed.length > 0,
  };
}
