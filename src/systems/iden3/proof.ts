/** Reads and writes the spellings of a proof. Whether it proves anything is for the kernel to say. */
import { isBytes } from '@noble/hashes/utils.js';
import { equalBytes } from '../../common/bytes.js';
import {
  type MerklightError,
  hasCode,
  invalidInput,
  invalidProof,
  proofPastLimit,
} from '../../common/errors.js';
import { isRecord, toBytes } from '../../common/input.js';
import { PRIME, bytesElement, elementFromHex, packElements, toElement } from './field.js';

export interface Proof {
  existence: boolean;
  /** From the root down. */
  siblings: bigint[];
  /** In a proof of absence: the other leaf that sits where the key would be. */
  aux?: { key: bigint; value: bigint };
}

export interface ProofJson {
  existence: boolean;
  siblings: string[];
  node_aux?: { key: string; value: string };
}

/** What the binary form's bitmap holds. */
const MAX_DEPTH = 240;
/** Leaves room for padding. */
const MAX_SIBLINGS = 256;
const MAX_TEXT_LENGTH = 1 << 18;
const TUPLE = ['root', 'existence', 'siblings', 'index', 'value', 'auxExistence', 'auxIndex', 'auxValue'];

const malformed = (words: string): MerklightError => invalidProof('MALFORMED', words);
const notInField = (): MerklightError => invalidProof('NOT_IN_FIELD', 'it holds a number outside the field');
const auxWithExistence = (): MerklightError =>
  invalidProof('AUX_WITH_EXISTENCE', 'it claims presence, yet shows another leaf');
const tooDeep = (): MerklightError => proofPastLimit('TOO_DEEP', `it is more than ${MAX_DEPTH} levels deep`);

/** What would be the caller's slip elsewhere is the proof's fault here. */
function fromProof<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof SyntaxError) throw malformed('it is not valid JSON');
    if (!hasCode(error, 'INVALID_INPUT')) throw error;
    throw error.details.reason === 'NOT_IN_FIELD' ? notInField() : malformed(error.message.slice(0, -1));
  }
}

function parseJson(text: string): unknown {
  if (text.length > MAX_TEXT_LENGTH) throw proofPastLimit('TOO_LARGE', 'its text is longer than 256 KiB');
  return fromProof((): unknown => JSON.parse(text));
}

/** An element, or a hash as js-merkletree once stored it: `{ bytes: { 0: .., 31: .. } }`, perhaps as JSON text. */
function readElement(value: unknown, name: string): bigint {
  if (typeof value === 'string' && value.startsWith('{')) value = parseJson(value);
  if (typeof value === 'string' && /^-\d{1,160}$/.test(value)) value = BigInt(value);
  if (!isRecord(value)) return toElement(value, name);
  const stored = Object(value.bytes) as Record<number, number>;
  const bytes = Uint8Array.from({ length: 32 }, (_, i) => (typeof stored[i] === 'number' ? stored[i] : 0));
  if (32 in stored || bytes.some((byte, i) => byte !== stored[i])) throw malformed(`${name} is not 32 bytes`);
  return toElement(bytes, name);
}

function withoutPadding(siblings: readonly bigint[]): bigint[] {
  let depth = siblings.length;
  while (siblings[depth - 1] === 0n) depth--;
  if (depth > MAX_DEPTH) throw tooDeep();
  return siblings.slice(0, depth);
}

function auxOf(fields: Record<string, unknown>): unknown {
  const { auxExistence = false, auxIndex: key, auxValue: value } = fields;
  if (typeof auxExistence !== 'boolean') throw malformed('auxExistence is not true or false');
  const given = [
    fields.node_aux,
    fields.nodeAux,
    fields.aux_node,
    fields.aux,
    auxExistence ? { key, value } : null,
  ];
  const [aux, second] = given.filter((aux) => aux != null);
  if (second !== undefined) throw malformed('it shows more than one other leaf');
  return aux;
}

function fromFields(fields: Record<string, unknown>): Proof {
  const { existence } = fields;
  const listed = fields.siblings ?? [];
  if (typeof existence !== 'boolean') throw malformed('existence is not true or false');
  if (!Array.isArray(listed)) throw malformed('siblings is not an array');
  if (listed.length > MAX_SIBLINGS) throw tooDeep();
  // 64 digits can be decimal or hex, so the spelling decides, never the look of a number.
  const read = 'aux_node' in fields ? elementFromHex : readElement;
  const siblings = withoutPadding(Array.from(listed, (sibling) => read(sibling, 'a sibling')));
  const aux = auxOf(fields);
  if (aux === undefined) return { existence, siblings };
  if (existence) throw auxWithExistence();
  if (!isRecord(aux)) throw malformed('the other leaf is not { key, value }');
  return {
    existence,
    siblings,
    aux: { key: read(aux.key, 'the aux key'), value: read(aux.value, 'the aux value') },
  };
}

function fromBinary(bytes: Uint8Array): Proof {
  if (bytes.length < 32) throw malformed('it is shorter than its header');
  const [flags, depth] = [bytes[0]!, bytes[1]!];
  if (flags === 2) throw auxWithExistence();
  if (depth > MAX_DEPTH) throw tooDeep();
  let at = 0;
  const next = (): bigint => bytesElement(bytes.subarray((at += 32), at + 32));
  const siblings = Array.from({ length: depth }, (_, level) =>
    (bytes[31 - (level >> 3)]! >> (level & 7)) & 1 ? next() : 0n,
  );
  const proof: Proof = { existence: flags === 0, siblings };
  if (flags === 3) proof.aux = { key: next(), value: next() };
  if (!equalBytes(proofBytes(proof), bytes)) throw malformed('its header and its content do not agree');
  if ([...siblings, ...Object.values(proof.aux ?? {})].some((n) => n >= PRIME)) throw notInField();
  return proof;
}

/** The bytes of a binary proof, or the fields of any other. */
function unwrap(input: unknown): Uint8Array | Record<string, unknown> {
  if (input === undefined) throw malformed('it is missing');
  if (input instanceof ArrayBuffer)
    throw invalidInput('proof is an ArrayBuffer. Pass new Uint8Array(buffer).');
  if (input instanceof Promise) throw invalidInput('proof is a promise: await it first.');
  const proof = typeof input === 'string' && /^\s*[{["]/.test(input) ? parseJson(input.trim()) : input;
  if (typeof proof === 'string' || isBytes(proof)) return fromProof(() => toBytes(proof, 'proof'));
  if (Array.isArray(proof) && proof.length === TUPLE.length) {
    return Object.fromEntries(TUPLE.map((name, i) => [name, proof[i]]));
  }
  if (!isRecord(proof)) throw malformed("it is not bytes, a JSON proof or the contract's tuple");
  // js-merkletree's Proof keeps its siblings packed.
  return typeof proof.toJSON === 'function' ? (Object(proof.toJSON()) as Record<string, unknown>) : proof;
}

/** Reads any spelling. The result has no padding. */
export function parseProof(input: unknown): Proof {
  const proof = unwrap(input);
  return isBytes(proof) ? fromBinary(proof) : fromProof(() => fromFields(proof));
}

/** Any spelling as bytes for the kernel, with the value that a contract's tuple claims for a present key. */
export function readProof(input: unknown): { bytes: Uint8Array; value?: bigint } {
  const proof = unwrap(input);
  if (isBytes(proof)) return { bytes: proof };
  return fromProof(() => {
    const bytes = proofBytes(fromFields(proof));
    return proof.existence && proof.value != null
      ? { bytes, value: readElement(proof.value, 'value') }
      : { bytes };
  });
}

export function proofBytes({ existence, siblings, aux }: Proof): Uint8Array {
  const path = withoutPadding(siblings);
  const bytes = packElements([0n, ...path.filter(Boolean), ...(aux ? [aux.key, aux.value] : [])]);
  bytes[0] = (existence ? 0 : 1) | (aux ? 2 : 0);
  bytes[1] = path.length;
  path.forEach((sibling, level) => {
    if (sibling) bytes[31 - (level >> 3)]! |= 1 << (level & 7);
  });
  return bytes;
}

export function proofJson({ existence, siblings, aux }: Proof): ProofJson {
  const json: ProofJson = { existence, siblings: withoutPadding(siblings).map(String) };
  if (aux) json.node_aux = { key: String(aux.key), value: String(aux.value) };
  return json;
}

/**
 * Respells a proof, without verifying it: as bytes, or as the JSON that go-merkletree-sql and js-merkletree read.
 *
 * @example const bytes = encodeProof(credential.proof[0].mtp);
 */
export function encodeProof(proof: unknown, format?: 'binary'): Uint8Array;
export function encodeProof(proof: unknown, format: 'json'): ProofJson;
export function encodeProof(proof: unknown, format: string = 'binary'): Uint8Array | ProofJson {
  if (format !== 'binary' && format !== 'json') throw invalidInput("format must be 'binary' or 'json'.");
  return (format === 'json' ? proofJson : proofBytes)(parseProof(proof));
}
