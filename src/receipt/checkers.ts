/** How each system checks one entry. Roots and parameters come from the claim, and values from a kernel. */
import { NO_BYTES, equalBytes, splitFields, utf8 } from '../common/bytes.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { type BytesLike, copyBytes, describe, isRecord } from '../common/input.js';
import type { Engine } from '../engine/engine.js';
import { checkStoreProof } from '../systems/cosmos/kernel.js';
import { parseKey as parseStoreKey } from '../systems/cosmos/system.js';
import { proveAccount } from '../systems/ethereum/kernel.js';
import { parseAddress, parseSlot } from '../systems/ethereum/keys.js';
import { lookup as flowLookup } from '../systems/flow/kernel.js';
import { parseKey as parseFlowKey, parsePathVersion } from '../systems/flow/keys.js';
import { toElement } from '../systems/iden3/field.js';
import { checkProof, hashElements } from '../systems/iden3/kernel.js';
import { TREES } from '../systems/iden3/tree-reader.js';
import { parseConfig } from '../systems/keybase/config.js';
import { lookup as keybaseLookup } from '../systems/keybase/kernel.js';
import { lookup as moeingadsLookup } from '../systems/moeingads/kernel.js';
import { parseGuardedKey, parseGuards } from '../systems/moeingads/system.js';
import { lookup as oasisLookup } from '../systems/oasis/kernel.js';
import { toKey as toOasisKey } from '../systems/oasis/verify.js';
import { toKey as toUnitrieKey, toValue, lookup as unitrieLookup } from '../systems/unitrie/kernel.js';
import { type ModelOptions, parseModel } from '../systems/unitrie/model.js';
import { type FileEntry, fromFile, malformed } from './file.js';
import type { ReceiptClaim, ReceiptEntry, SystemName } from './types.js';

interface Checker {
  /** The claim's fields that it reads, beside `root` and `system`. */
  readonly parameters: readonly (keyof ReceiptClaim)[];
  open(claim: ReceiptClaim, engine: Engine): (entry: FileEntry) => Promise<ReceiptEntry>;
}

/** More than a path through an Ethereum trie has. */
const MAX_NODES = 128;
const MAX_FLOW_KEY_PARTS = 64;

const hashRoot = ({ root }: ReceiptClaim): Uint8Array => copyBytes(root, 'root', 32);

function partsOf({ proof }: FileEntry, count: number): [Uint8Array, ...Uint8Array[]] {
  if (proof.length !== count) throw malformed(`a proof has ${proof.length} parts, not ${count}.`);
  return proof as [Uint8Array];
}

function fieldsOf(joined: Uint8Array, least: number, most: number = least): Uint8Array[] {
  const fields = splitFields(joined, most);
  const size = fields.reduce((sum, { length }) => sum + 4 + length, 0);
  if (fields.length < least || size !== joined.length) throw malformed('a proof is cut short or too long.');
  return fields;
}

/** `count` of them, or none. */
function elementsOf(bytes: Uint8Array, count: number): bigint[] {
  if (!bytes.length) return [];
  if (bytes.length !== 32 * count) throw malformed('a value or a state has the wrong length.');
  return Array.from({ length: count }, (_, i) =>
    fromFile(() => toElement(bytes.subarray(32 * i, 32 * i + 32), 'An element')),
  );
}

const openEthereum: Checker['open'] = (claim, engine) => {
  const root = hashRoot(claim);
  return async (entry) => {
    const pair = isRecord(entry.key) ? entry.key : undefined;
    const address = fromFile(() => parseAddress((pair ? pair.address : entry.key) as BytesLike));
    const slot = pair && fromFile(() => parseSlot(pair.slot as BytesLike));
    const [nodes, proof] = partsOf(entry, slot ? 2 : 1).map((part) => fieldsOf(part, 0, MAX_NODES));
    const slots = slot ? [{ slot, proof: proof! }] : [];
    const { value, storage } = await proveAccount(engine, root, address, nodes!, slots);
    return slot ? { key: { address, slot }, value: storage[0]! } : { key: address, value };
  };
};

const openFlow: Checker['open'] = (claim, engine) => {
  const [root, version] = [hashRoot(claim), parsePathVersion(claim.pathVersion)];
  return async (entry) => {
    if (!isRecord(entry.key)) throw malformed('a key is not { path, parts? }.');
    const { parts, path: stated } = entry.key;
    if (parts !== undefined && !(Array.isArray(parts) && parts.length <= MAX_FLOW_KEY_PARTS)) {
      throw malformed(`a key's parts are not a list of at most ${MAX_FLOW_KEY_PARTS}.`);
    }
    const path = fromFile(() => copyBytes(stated, 'path', 32));
    const key = parts ? fromFile(() => parseFlowKey(parts, version)) : { path };
    if (!equalBytes(key.path, path)) throw malformed(`a key has another path under pathVersion ${version}.`);
    return { key, value: await flowLookup(engine, partsOf(entry, 1)[0], root, key.path) };
  };
};

const openIden3: Checker['open'] = ({ root: given, tree }, engine) => {
  const root = toElement(given, 'root');
  if (tree !== undefined && !TREES.includes(tree)) {
    throw invalidInput(`tree is 'claims', 'revocations' or 'roots', not ${describe(tree)}.`);
  }
  return async (entry) => {
    const key = fromFile(() => toElement(entry.key, 'key'));
    const [proof, offered, state] = partsOf(entry, 3);
    const [[value], roots] = [elementsOf(offered!, 1), elementsOf(state!, 3)];
    if (roots.length && !tree) {
      throw invalidInput(
        'The receipt starts from an identity state. Name the tree that you expect with "tree".',
      );
    }
    if (tree && !roots.length) throw malformed('it does not start from an identity state.');
    if ((proof[0] === 0) !== (value !== undefined)) throw malformed('a value does not go with its proof.');
    if (tree && (await hashElements(engine, roots)) !== root) {
      const message = 'The receipt is invalid: it is for another identity state.';
      throw new MerklightError('INVALID_PROOF', message, { reason: 'ROOT_MISMATCH' });
    }
    const treeRoot = tree ? roots[TREES.indexOf(tree)]! : root;
    return { key, ...(await checkProof(engine, treeRoot, key, value, proof)) };
  };
};

export const CHECKERS: Record<SystemName, Checker> = {
  cosmos: {
    parameters: [],
    open(claim, engine) {
      const root = hashRoot(claim);
      return async (entry) => {
        const key = fromFile(() => parseStoreKey(entry.key as { store: string; key: BytesLike }));
        const [keyProof, storeProof] = fieldsOf(partsOf(entry, 1)[0], 2);
        const { value } = await checkStoreProof(
          engine,
          root,
          utf8(key.store),
          key.key,
          keyProof!,
          storeProof!,
        );
        return { key, value };
      };
    },
  },
  ethereum: { parameters: [], open: openEthereum },
  flow: { parameters: ['pathVersion'], open: openFlow },
  iden3: { parameters: ['tree'], open: openIden3 },
  keybase: {
    parameters: ['config'],
    open(claim, engine) {
      const [root, config] = [hashRoot(claim), parseConfig(claim.config)];
      return async (entry) => {
        const key = fromFile(() => copyBytes(entry.key, 'key', config.keyLength));
        return { key, value: (await keybaseLookup(engine, partsOf(entry, 1)[0], root, key, config)).value };
      };
    },
  },
  moeingads: {
    parameters: ['guards'],
    open(claim, engine) {
      const [root, guards] = [hashRoot(claim), parseGuards(claim.guards)];
      return async (entry) => {
        const key = fromFile(() => parseGuardedKey(entry.key, guards));
        return { key, ...(await moeingadsLookup(engine, fieldsOf(partsOf(entry, 1)[0], 2, 3), root, key)) };
      };
    },
  },
  oasis: {
    parameters: [],
    open(claim, engine) {
      const root = hashRoot(claim);
      return async (entry) => {
        const key = new Uint8Array(fromFile(() => toOasisKey(entry.key)));
        return { key, ...(await oasisLookup(engine, partsOf(entry, 1)[0], root, key)) };
      };
    },
  },
  unitrie: {
    parameters: ['arity', 'hashSize', 'threshold', 'keyLength', 'valueLength'],
    open(claim, engine) {
      const model = parseModel(claim as ModelOptions);
      const root = copyBytes(claim.root, 'root', model.hashSize);
      return async (entry) => {
        const key = new Uint8Array(fromFile(() => toUnitrieKey(entry.key, model)));
        const [proof = NO_BYTES, value] = fieldsOf(partsOf(entry, 1)[0], 2);
        return { key, ...(await unitrieLookup(engine, model, root, key, proof, toValue(value))) };
      };
    },
  },
};
