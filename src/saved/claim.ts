/**
 * A saved file and what a person typed go in, and a claim comes out. The command line and the demo share this
 * folder, so it imports no verifier and nothing of Node: each hands the claim to its own verifiers.
 */
import { RECEIPT_FORMAT } from '../client/receipt-file.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { describe, isRecord } from '../common/input.js';
import type { Receipt, SystemName } from '../receipt/types.js';
import { contentOf } from './content.js';
import { keyIdentity, keyText } from './keys.js';
import { type Parameters, type Question, SYSTEMS, SYSTEMS_WITH_VALUE, parseParameters } from './question.js';
import { REPLIES } from './replies.js';

/** A system's name stands for its `verify`. */
export type VerifierName = SystemName | 'verifyIcs23' | 'verifyReceipt';

/** Each checks the types of its arguments when it runs. */
export type Verifier = (...args: never[]) => Promise<unknown>;

export interface ProvenEntry {
  readonly key: string;
  /** `null` is a proven absence. */
  readonly value: unknown;
}

export interface SavedClaim {
  readonly system: SystemName;
  readonly verifier: VerifierName;
  /** Hands the claim to that verifier, and resolves to what it proved about the question. */
  check(verify: Verifier, options: object): Promise<ProvenEntry[]>;
}

function requireModel(system: SystemName, { arity, hashSize }: Parameters, { spell }: Question): void {
  if (system !== 'unitrie' || (arity !== undefined && hashSize !== undefined)) return;
  const [first, second] = [spell('arity', '2|16|256'), spell('hashSize', '20|32')];
  throw invalidInput(`A unitrie's shape is never taken from the file. Give ${first} and ${second}.`);
}

/**
 * The file's word is safe to go by, because the first hash under a root already tells the systems apart. Only two
 * pairs share a hash function. Oasis nodes start with 0 or 1, and a Keybase root with 0x96. Cosmos nodes start
 * with 0 or 1, and the top of a MoeingADS tree with a level from 12 up; the nodes over its shards are two hashes
 * of 64 or 65 bytes, where a multistore's leaf ends in the hash of 32.
 */
function assumedSystem(stated: unknown): SystemName {
  const system = SYSTEMS.find((name) => name === stated);
  if (system) return system;
  throw new MerklightError('UNSUPPORTED', `The receipt is for an unknown system, ${describe(stated)}.`);
}

function clientOptions(system: SystemName, parameters: Parameters): object {
  if (system === 'keybase') return { config: parameters };
  if (parameters.guards === undefined) return parameters;
  const [start, end, ...extra] = String(parameters.guards).split('/');
  if (end === undefined || extra.length) throw invalidInput('guards must be START/END, in hex.');
  return { guards: { start, end } };
}

function startsFromIdentityState({ system, entries }: Record<string, unknown>): boolean {
  const roots: unknown = system === 'iden3' && Array.isArray(entries) && entries[0]?.proof?.[2];
  return typeof roots === 'string' && roots !== '0x';
}

function receiptClaim(receipt: Record<string, unknown>, question: Question): SavedClaim {
  const { root, key, spell } = question;
  if (question.value !== undefined)
    throw invalidInput(`A receipt holds its values. Leave out ${spell('value')}.`);
  const system = question.system ?? assumedSystem(receipt.system);
  const parameters = parseParameters(system, 'client', question.parameters);
  requireModel(system, parameters, question);
  if (system === 'iden3' && parameters.tree === undefined && startsFromIdentityState(receipt)) {
    const input = spell('tree', 'claims|revocations|roots');
    throw invalidInput(`The receipt starts from an identity state. Say which tree you mean: give ${input}.`);
  }
  const claim = { ...clientOptions(system, parameters), system, root };
  const identify = (text: string): string => keyIdentity(system, text, parameters);
  const wanted = key === undefined ? undefined : identify(key);
  return {
    system,
    verifier: 'verifyReceipt',
    async check(verify, options): Promise<ProvenEntry[]> {
      const proven = (await verify(...([receipt, claim, options] as never[]))) as Receipt;
      const entries = proven.entries.map(({ key, value }) => ({ key: keyText(key), value }));
      if (key === undefined) return entries;
      const found = entries.find((entry) => identify(entry.key) === wanted);
      if (found) return [{ key, value: found.value }];
      const message = 'The receipt is sound, but it has no entry for this key.';
      throw new MerklightError('INCOMPLETE_PROOF', message, { reason: 'NO_ENTRY' });
    },
  };
}

function proofClaim(content: unknown, question: Question): SavedClaim {
  const { system, root, key, value, spell } = question;
  if (system === undefined || key === undefined) {
    const missing = (['system', 'key'] as const).filter((input) => question[input] === undefined);
    const inputs = missing.map((input) => spell(input)).join(' and ');
    throw invalidInput(`The file is not a receipt. For a saved reply or a raw proof, give ${inputs}.`);
  }
  if (value !== undefined && !SYSTEMS_WITH_VALUE.includes(system)) {
    throw invalidInput(`A proof of ${system} holds its value. Leave out ${spell('value')}.`);
  }
  const parameters = parseParameters(system, 'proof', question.parameters);
  requireModel(system, parameters, question);
  const claim = { ...REPLIES[system](content, { key, value, parameters, spell }), root };
  return {
    system,
    verifier: 'spec' in claim ? 'verifyIcs23' : system,
    async check(verify, options): Promise<ProvenEntry[]> {
      const proven = (await verify(...([claim, options] as never[]))) as {
        value: unknown;
        storage: unknown[];
      };
      return [{ key, value: 'slots' in claim ? proven.storage[0] : proven.value }];
    },
  };
}

export function readClaim(file: Uint8Array, question: Question): SavedClaim {
  const content = contentOf(file);
  // One whose format is damaged goes this way too, to be refused for that.
  const isReceipt = isRecord(content) && (content.format === RECEIPT_FORMAT || 'unproven' in content);
  return isReceipt ? receiptClaim(content, question) : proofClaim(content, question);
}
