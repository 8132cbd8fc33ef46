// Takes a legacy reply's proof apart. Nothing read here is proven.
import { equalBytes, fromBinaryText, utf8 } from '../../../common/bytes.js';
import { invalidInput, invalidProof } from '../../../common/errors.js';
import { isRecord, requireArray, requireObject, toBytes, toUnsigned } from '../../../common/input.js';
import { requireSize } from './amino.js';
import { decodeStoreInfos, fewStores, type StoreInfo } from './multistore.js';

interface Reply {
  readonly rangeProof: Uint8Array;
  readonly infos: readonly StoreInfo[];
  /** What the op's type says, if there is one. */
  readonly claimsPresence?: boolean;
}

export function toName(name: unknown, what: string): Uint8Array {
  if (typeof name !== 'string' || !name) throw invalidInput(`${what} must be a store's name, such as "acc".`);
  return utf8(name);
}

function opBytes(value: unknown): Uint8Array {
  if (typeof value === 'string') requireSize(value.length * 0.75);
  try {
    return typeof value === 'string' ? fromBinaryText(atob(value)) : toBytes(value, 'op');
  } catch {
    throw invalidProof('MALFORMED', "an op's key or data is neither base64 nor a Uint8Array");
  }
}

function readStoreInfos(list: unknown): StoreInfo[] {
  requireArray(list, 'storeInfos');
  let size = 0;
  return Array.from(fewStores(list as Record<string, unknown>[]), (info) => {
    requireObject(info, 'A store info');
    const [name, hash] = [toName(info.name, 'name'), toBytes(info.hash, 'hash')];
    requireSize((size += name.length + hash.length));
    return { name, hash, version: toUnsigned(info.version, 'version', 63) };
  });
}

export function readReply(proof: unknown, store: Uint8Array, key: Uint8Array): Reply {
  if (proof instanceof Promise) throw invalidInput('proof is a promise: await it first.');
  if (isRecord(proof) && 'storeInfos' in proof) {
    return { rangeProof: toBytes(proof.rangeProof, 'rangeProof'), infos: readStoreInfos(proof.storeInfos) };
  }
  const ops = isRecord(proof) ? proof.ops : proof;
  const [keyOp, storeOp]: unknown[] = Array.isArray(ops) && ops.length === 2 ? ops : [];
  if (
    !isRecord(keyOp) ||
    !isRecord(storeOp) ||
    (keyOp.type !== 'iavl:v' && keyOp.type !== 'iavl:a') ||
    storeOp.type !== 'multistore'
  ) {
    throw invalidProof('BAD_OPS', 'it is not an iavl:v or iavl:a op followed by a multistore op');
  }
  if (!equalBytes(opBytes(keyOp.key), key) || !equalBytes(opBytes(storeOp.key), store)) {
    throw invalidProof('KEY_MISMATCH', 'its ops are for another key or store');
  }
  return {
    rangeProof: opBytes(keyOp.data),
    infos: decodeStoreInfos(opBytes(storeOp.data)),
    claimsPresence: keyOp.type === 'iavl:v',
  };
}
