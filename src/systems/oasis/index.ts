export { type OasisClient, type OasisOptions, type OasisShape, oasis } from './system.js';
export { verify } from './verify.js';
export { oasisAddress } from './address.js';
export { type ConsensusTransaction, getConsensusTransaction } from './reads/consensus-transaction.js';
export {
  type IncomingMessage,
  type MessageQueue,
  getIncomingMessages,
  verifyIncomingMessages,
} from './reads/messages.js';
export { type RuntimeAccount, getRuntimeAccount, getRuntimeBalance } from './reads/runtime-accounts.js';
export { runtimeClient } from './reads/runtime-client.js';
export {
  type RuntimeHeader,
  type RuntimeRoots,
  getRuntimeHeader,
  getRuntimeRoots,
} from './reads/runtime-header.js';
export {
  type RuntimeTag,
  type RuntimeTransaction,
  getRuntimeBatch,
  getRuntimeTags,
  getRuntimeTransactions,
} from './reads/runtime-io.js';
export {
  type Account,
  type DebondingDelegation,
  type Delegation,
  getAccount,
  getDebondingDelegations,
  getDelegations,
} from './reads/staking.js';
export type { OasisReader } from './reads/view.js';
export { applyWriteLog } from './write-log/index.js';
export { restoreCheckpoint } from './checkpoint/index.js';
