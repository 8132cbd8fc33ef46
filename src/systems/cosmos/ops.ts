/** The `proofOps` of an `abci_query` reply. */
import { isBytes } from '@noble/hashes/utils.js';
import { NO_BYTES, equalBytes, fromBinaryText } from '../../common/bytes.js';
import { MerklightError, invalidProof } from '../../common/errors.js';
import { describe, isRecord } from '../../common/input.js';

/** `key` and `data` are base64, as the RPC sends them, or bytes, as CosmJS decodes them. */
export interface ProofOps {
  ops: readonly { type: string; key: string | Uint8Array; data: string | Uint8Array }[];
}

const LEGACY_TYPES: readonly unknown[] = ['iavl:v', 'iavl:a'];

function opBytes(value: unknown): Uint8Array {
  if (isBytes(value)) return value;
  // Go writes empty bytes as null, or leaves them out.
  if (value == null) return NO_BYTES;
  try {
    if (typeof value === 'string') return fromBinaryText(atob(value));
  } catch {
    // Refused below, like any other value that is not bytes.
  }
  throw invalidProof('MALFORMED', "an op's key or data is not base64");
}

function opData(op: unknown, type: string, key: Uint8Array, keyName: string): Uint8Array {
  if (!isRecord(op)) throw invalidProof('MALFORMED', 'an op is not { type, key, data }');
  if (op.type !== type)
    throw invalidProof('OP_TYPE', `it has an op of type ${describe(op.type)} where "${type}" belongs`);
  if (!equalBytes(opBytes(op.key), key)) throw invalidProof('OP_KEY', `it is for another ${keyName}`);
  return opBytes(op.data);
}

/** Pins the count, order, types and keys of the ops. Their data is still unproven. */
export function parseProofOps(
  proofOps: unknown,
  store: Uint8Array,
  key: Uint8Array,
): { keyProof: Uint8Array; storeProof: Uint8Array } {
  const ops = isRecord(proofOps) ? proofOps.ops : proofOps;
  if (!Array.isArray(ops))
    throw invalidProof('MALFORMED', 'it is not the { ops } of a query made with prove: true');
  if (ops.length !== 2) throw invalidProof('OP_COUNT', `a store query has 2 ops, not ${ops.length}`);
  if (isRecord(ops[0]) && LEGACY_TYPES.includes(ops[0].type)) {
    throw new MerklightError(
      'UNSUPPORTED',
      "This proof is from before ICS-23. Check its first op's data with verifyRangeProof.",
    );
  }
  return {
    keyProof: opData(ops[0], 'ics23:iavl', key, 'key'),
    storeProof: opData(ops[1], 'ics23:simple', store, 'store'),
  };
}
