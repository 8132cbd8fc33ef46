/** From a saved reply to each system's claim. Only proofs and offered values come from the file. */
import { isBytes } from '@noble/hashes/utils.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { isRecord } from '../common/input.js';
import type { SystemName } from '../receipt/types.js';
import { failedReply, withoutFrame } from './content.js';
import { parseKey } from './keys.js';
import type { Parameters, Spell } from './question.js';
import { decodeBytes } from './text.js';

interface Asked {
  readonly key: string;
  readonly value: string | undefined;
  readonly parameters: Parameters;
  readonly spell: Spell;
}

/** The first of these fields that the content has, or else the content itself. */
function inner(content: unknown, ...names: string[]): unknown {
  if (!isRecord(content)) return content;
  return names.map((name) => content[name]).find((field) => field != null) ?? content;
}

function fieldsOf(content: unknown, name: string, expected: string): Record<string, unknown> {
  if (isRecord(content) && name in content) return content;
  throw invalidInput(`The file has no "${name}". It must be ${expected}.`);
}

function proofBytes(content: unknown, name: string = 'proof'): Uint8Array {
  const proof = inner(content, name, 'proof');
  if (isBytes(proof) || typeof proof === 'string') return decodeBytes(proof, name);
  throw invalidInput(`The file is JSON with no "${name}" in hex or base64.`);
}

function bytesList(list: unknown, name: string): (Uint8Array | null)[] {
  if (!Array.isArray(list)) throw invalidInput(`"${name}" in the file is not a list.`);
  return list.map((item: unknown) => (item === null ? null : decodeBytes(item, name)));
}

/** Each gives a claim without its root. The verifier checks the claim's types. */
export const REPLIES: Record<SystemName, (content: unknown, asked: Asked) => object> = {
  oasis(content, { key }) {
    const given = inner(content, 'proof');
    if (!isRecord(given)) return { key, proof: withoutFrame(proofBytes(given)) };
    const { v, entries } = fieldsOf(given, 'entries', 'an MKVS proof');
    const untrusted_root = decodeBytes(given.untrusted_root, 'untrusted_root');
    return { key, proof: { v, entries: bytesList(entries, 'entries'), untrusted_root } };
  },
  iden3(content, { key, value, parameters }) {
    // An issuer's revocation status has `mtp`, and an agent wraps that in `body`.
    const given = inner(inner(content, 'body'), 'mtp', 'proof');
    if (isRecord(given))
      fieldsOf(given, 'existence', 'a sparse Merkle proof, or have one as "mtp" or "proof"');
    const proof = typeof given === 'string' ? decodeBytes(given, 'proof') : given;
    return { ...parameters, key, value, proof };
  },
  keybase(content, { key, parameters }) {
    const status = isRecord(content) && content.status;
    if (isRecord(status) && status.code) throw failedReply(status.desc ?? status.name);
    return { key, config: parameters, proof: proofBytes(content, 'enc_value_with_proof') };
  },
  cosmos(content, { key, parameters: { spec }, spell }) {
    if (spec !== undefined) return { key, spec, proof: proofBytes(content) };
    const response = inner(content, 'response');
    if (isRecord(response) && response.code && response.code !== '0') {
      throw failedReply(response.log ?? response.message);
    }
    const expected = `an abci_query reply made with prove=true. For one ICS-23 proof, give ${spell('spec', 'iavl')}`;
    const given = inner(response, 'proofOps', 'proof_ops', 'proof');
    const ops = Array.isArray(given) ? given : fieldsOf(given, 'ops', expected).ops;
    if (Array.isArray(ops) && isRecord(ops[0]) && ['iavl:v', 'iavl:a'].includes(ops[0].type as string)) {
      const message = 'The proof is from before ICS-23. Only verifyLegacy of merklight/cosmos reads those.';
      throw new MerklightError('UNSUPPORTED', message);
    }
    return { ...(parseKey('cosmos', key) as object), proof: { ops } };
  },
  ethereum(content, { key }) {
    const { accountProof, storageProof } = fieldsOf(content, 'accountProof', 'an eth_getProof reply');
    const [place, proof] = [parseKey('ethereum', key), { accountProof, storageProof }];
    return typeof place === 'string'
      ? { address: place, proof }
      : { address: place.address, slots: [place.slot], proof };
  },
  flow: (content, { key, parameters }) => ({
    ...parameters,
    key: parseKey('flow', key),
    proof: proofBytes(content),
  }),
  unitrie(content, { key, value, parameters }) {
    const offered = isRecord(content) && content.value != null ? decodeBytes(content.value, 'value') : null;
    return { ...parameters, key, value: value ?? offered, proof: proofBytes(content) };
  },
  moeingads(content, { key }) {
    const reply = fieldsOf(content, 'entry', 'JSON with entry, proof and, if there are any, shardRoots');
    const shardRoots = reply.shardRoots == null ? null : bytesList(reply.shardRoots, 'shardRoots');
    return { key, entry: decodeBytes(reply.entry, 'entry'), proof: proofBytes(reply), shardRoots };
  },
};
