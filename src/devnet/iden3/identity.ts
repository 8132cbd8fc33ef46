/** Genesis IDs, DIDs and core claims. A claim is eight elements: four of index, then four of value. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { base58 } from '@scure/base';
import { concat, toHex, utf8 } from '../../common/bytes.js';
import { bytesElement, elementBytes } from '../../systems/iden3/field.js';

export type Claim = readonly bigint[];
export type PublicKey = readonly [x: bigint, y: bigint];

export interface Identity {
  readonly id: bigint;
  readonly did: string;
}

export const CREDENTIAL_TYPE = 'MembershipCredential';
export const CREDENTIAL_CONTEXT = 'https://schema.devnet.invalid/membership.jsonld';

/** BabyJubJub's base point and its negative. Nothing is signed, so the keys need only be on the curve. */
export const ISSUER_KEY: PublicKey = [
  5299619240641551281634865583518297030282874472190772894086521144482721001553n,
  16950150798460657717958625567821834550301663161624707787222815936182638968203n,
];
export const HOLDER_KEY: PublicKey = [
  16588623631197723940611540161738978058265489928225261449611683042093087494064n,
  16950150798460657717958625567821834550301663161624707787222815936182638968203n,
];

const DID_PREFIX = 'did:iden3:polygon:amoy:';
/** The same method and network, as an ID's first two bytes. */
const ID_TYPE = [0x01, 0x13];
/** The schema hash of AuthBJJCredential. */
const AUTH_SCHEMA = 0x3c99bd25e307440015b7b16c1a37a3ccn;
const SUBJECT_IN_INDEX = 2n;

export function elementHex(element: bigint): string {
  return toHex(elementBytes(element));
}

function littleEndian(bytes: Uint8Array): bigint {
  return bytesElement(concat(bytes, new Uint8Array(32 - bytes.length)));
}

export function genesisIdentity(state: bigint): Identity {
  const body = concat(Uint8Array.from(ID_TYPE), elementBytes(state).subarray(5));
  const sum = body.reduce((total, byte) => total + byte, 0);
  const id = concat(body, Uint8Array.of(sum & 0xff, sum >> 8));
  return { id: littleEndian(id), did: DID_PREFIX + base58.encode(id) };
}

export function authClaim([x, y]: PublicKey): Claim {
  return [AUTH_SCHEMA, 0n, x, y, 0n, 0n, 0n, 0n];
}

export function membershipClaim(holder: Identity, memberNumber: number, nonce: bigint): Claim {
  const schema = littleEndian(keccak_256(utf8(`${CREDENTIAL_CONTEXT}#${CREDENTIAL_TYPE}`)).subarray(16));
  return [schema | (SUBJECT_IN_INDEX << 128n), holder.id, BigInt(memberNumber), 0n, nonce, 0n, 0n, 0n];
}
