/** What the form says about each system, and its samples (`npm run record:samples`). */
import type { SystemName } from 'merklight/receipt';
import recorded from './samples.json' with { type: 'json' };

export interface Sample {
  readonly name: string;
  readonly root: string;
  readonly file: string;
  readonly key?: string;
  readonly value?: string;
  readonly parameters?: Readonly<Record<string, string>>;
}

interface Guide {
  readonly title: string;
  readonly file: string;
  readonly root: string;
  readonly key: string;
}

export const GUIDES: Record<SystemName, Guide> = {
  oasis: {
    title: 'Oasis',
    file: 'A SyncGet reply or an MKVS proof, as CBOR or JSON',
    root: 'The state root, in hex',
    key: 'Hex',
  },
  iden3: {
    title: 'iden3',
    file: 'A sparse Merkle proof or a revocation status, as JSON or binary',
    root: 'The tree’s root, or with “tree” an identity state. Decimal, or little-endian hex after 0x',
    key: 'Decimal, or little-endian hex after 0x',
  },
  keybase: {
    title: 'Keybase',
    file: 'A merkletree2 proof as msgpack, or a reply with enc_value_with_proof',
    root: 'The blind tree’s root hash, in hex',
    key: 'The team ID, in hex',
  },
  cosmos: {
    title: 'Cosmos',
    file: 'An abci_query reply, or with “spec” one ICS-23 proof',
    root: 'The app hash of the next block, in hex',
    key: 'STORE/HEX, or with “spec” plain hex',
  },
  ethereum: {
    title: 'Ethereum',
    file: 'An eth_getProof reply',
    root: 'The block’s state root, in hex',
    key: 'ADDRESS, or ADDRESS/SLOT',
  },
  flow: {
    title: 'Flow',
    file: 'A single or batch ledger proof',
    root: 'The state commitment, in hex',
    key: 'OWNER/HEX, or a 32-byte path',
  },
  unitrie: {
    title: 'unitrie',
    file: 'A proof, or JSON with proof and value',
    root: 'The trie’s root, in hex',
    key: 'Hex',
  },
  moeingads: {
    title: 'MoeingADS',
    file: 'JSON with entry, proof and any shardRoots',
    root: 'The store’s root, in hex',
    key: 'Hex',
  },
};

export const PARAMETER_HINTS: Record<string, string> = {
  tree: 'For a receipt: claims, revocations or roots',
  variant: 'v0.0.8 for the older tree',
  bitsPerLevel: 'Default: 1',
  maxValuesPerLeaf: 'Default: 1',
  spec: 'iavl, tendermint or smt',
  pathVersion: '0 or 1. Default: 1',
  arity: '2, 16 or 256',
  hashSize: '20 or 32',
  threshold: 'Default: 0',
  keyLength: 'Of every key, in bytes',
  valueLength: 'In bytes, if it is known',
  guards: 'For a receipt: START/END in hex',
};

/** A sample leaves out what it shares with its system, and a file that is the same as the first. */
export function samplesOf(system: SystemName): Sample[] {
  const { samples, ...shared } = recorded[system];
  return samples.map((sample) => ({ ...shared, file: samples[0]!.file, ...sample }) as Sample);
}
