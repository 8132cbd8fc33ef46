/** From a saved reply to each system's claim. Only proofs and offered values come from the file. */
import { isBytes } from '@noble/hashes/utils.js';
import { invalidInput } from '../common/errors.js';
import { isRecord } from '../common/input.js';
import type { VerifyOptions } from '../engine/standalone.js';
import { verify as cosmos, verifyIcs23 } from '../systems/cosmos/verify.js';
import { verify as ethereum } from '../systems/ethereum/verify.js';
import { verify as flow } from '../systems/flow/verify.js';
import { verify as iden3 } from '../systems/iden3/verify.js';
import { verify as keybase } from '../systems/keybase/verify.js';
import { verify as moeingads } from '../systems/moeingads/verify.js';
import { verify as oasis } from '../systems/oasis/verify.js';
import { verify as unitrie } from '../systems/unitrie/verify.js';
import { decodeBytes, failedReply, withoutFrame } from './saved-file.js';
import { type Parameters, type SystemName, parseKey } from './systems.js';

interface Question {
  root: string;
  key: string;
  value: string | undefined;
  parameters: Parameters;
  content: unknown;
}

type Check = (question: Question, options: VerifyOptions) => Promise<{ value: unknown }>;

/** The first of these fields that the content has, or else the content itself. */
function inner(content: unknown, ...names: string[]): unknown {
  if (!isRecord(content)) return content;
  return names.map((name) => content[name]).find((field) => field != null) ?? content;
}

function fieldsOf(content: unknown, name: string, expected: string): Record<string, unknown> {
  if (isRecord(content) && name in content) return content;
  throw invalidInput(`The file has no "${name}". It must be ${expected}.`);
}

function proofBytes(content: unknown, ...names: string[]): Uint8Array {
  const proof = inner(content, ...names, 'proof');
  if (isBytes(proof) || typeof proof === 'string') return decodeBytes(proof, 'proof');
  throw invalidInput('The file is JSON with no "proof" in hex or base64. If it is a receipt, drop --key.');
}

function bytesList(list: unknown, name: string): (Uint8Array | null)[] {
  if (!Array.isArray(list)) throw invalidInput(`"${name}" in the file is not a list.`);
  return list.map((item: unknown) => (item === null ? null : decodeBytes(item, name)));
}

// Each verifier checks its claim when it runs, which is why the casts to `never` are safe.
export const CHECKS: Record<SystemName, Check> = {
  oasis({ root, key, content }, options) {
    const given = inner(content, 'proof');
    if (!isRecord(given)) return oasis({ root, key, proof: withoutFrame(proofBytes(given)) }, options);
    const { entries } = fieldsOf(given, 'entries', 'an MKVS proof');
    const untrusted_root = decodeBytes(given.untrusted_root, 'untrusted_root');
    const proof = { ...given, entries: bytesList(entries, 'entries'), untrusted_root };
    return oasis({ root, key, proof }, options);
  },
  iden3: ({ root, key, value, parameters, content }, options) =>
    iden3({ ...parameters, root, key, value, proof: inner(content, 'mtp') as object }, options),
  keybase: ({ root, key, parameters, content }, options) =>
    keybase({ root, key, config: parameters, proof: proofBytes(content, 'enc_value_with_proof') }, options),
  cosmos({ root, key, parameters: { spec }, content }, options) {
    if (spec) return verifyIcs23({ root, key, spec: spec as never, proof: proofBytes(content) }, options);
    const response = inner(content, 'response');
    if (isRecord(response) && Number(response.code)) throw failedReply(response.log);
    const expected = 'an abci_query reply made with prove=true. For one ICS-23 proof, add --param spec=iavl';
    const ops = inner(response, 'proofOps', 'proof_ops', 'proof');
    const proof = Array.isArray(ops) ? ops : fieldsOf(ops, 'ops', expected);
    return cosmos({ ...(parseKey('cosmos', key) as object), root, proof } as never, options);
  },
  async ethereum({ root, key, content }, options) {
    const proof = fieldsOf(content, 'accountProof', 'an eth_getProof reply') as never;
    const place = parseKey('ethereum', key);
    if (typeof place === 'string') return ethereum({ root, address: place, proof }, options);
    const { storage } = await ethereum(
      { root, address: place.address!, slots: [place.slot!], proof },
      options,
    );
    return { value: storage[0] };
  },
  flow: ({ root, key, parameters, content }, options) =>
    flow({ ...parameters, root, key: parseKey('flow', key) as never, proof: proofBytes(content) }, options),
  unitrie({ root, key, value, parameters, content }, options) {
    const offered = isRecord(content) && content.value != null ? decodeBytes(content.value, 'value') : null;
    const claim = { ...parameters, root, key, value: value ?? offered, proof: proofBytes(content) };
    return unitrie(claim as never, options);
  },
  moeingads({ root, key, content }, options) {
    const reply = fieldsOf(content, 'entry', 'JSON with entry, proof and, if there are any, shardRoots');
    const shardRoots = reply.shardRoots == null ? null : (bytesList(reply.shardRoots, 'shardRoots') as never);
    const entry = decodeBytes(reply.entry, 'entry');
    return moeingads({ root, key, entry, proof: proofBytes(reply), shardRoots }, options);
  },
};
