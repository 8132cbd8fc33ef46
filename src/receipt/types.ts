import type { BytesLike } from '../common/input.js';
import type { StoreKey } from '../systems/cosmos/store-reader.js';
import type { Account } from '../systems/ethereum/kernel.js';
import type { StateKey } from '../systems/ethereum/state-reader.js';
import type { Key as FlowKey, PathVersion } from '../systems/flow/keys.js';
import type { TreeName } from '../systems/iden3/tree-reader.js';
import type { Config } from '../systems/keybase/config.js';
import type { ModelOptions } from '../systems/unitrie/model.js';

export type SystemName =
  'cosmos' | 'ethereum' | 'flow' | 'iden3' | 'keybase' | 'moeingads' | 'oasis' | 'unitrie';

/** What the checker knows. None of it is ever taken from the file. A unitrie needs `arity` and `hashSize`. */
export interface ReceiptClaim extends Partial<ModelOptions> {
  /** The root that you trust, as the system's `verify` takes it. */
  root: BytesLike | bigint;
  /** The system that the root belongs to. A receipt of any other is refused. */
  system: SystemName;
  /** Keybase. Default: that of the production tree. */
  config?: Partial<Config>;
  /** Flow. Default: 1. */
  pathVersion?: PathVersion;
  /** iden3: `root` is an identity state, and the keys are in this tree of it. Default: it is a tree's own root. */
  tree?: TreeName;
  /** MoeingADS: a key that is not strictly between them is refused. */
  guards?: { start: BytesLike; end: BytesLike };
}

/** As a client of that system has them. */
export interface ReceiptEntry {
  key: Uint8Array | bigint | StoreKey | StateKey | FlowKey;
  /** `null` is a proven absence. */
  value: Uint8Array | bigint | Account | null;
}

export interface Receipt {
  system: SystemName;
  /** The file's author chose the keys: look for the ones that you need. */
  entries: ReceiptEntry[];
}
