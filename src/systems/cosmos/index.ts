export { type CosmosClient, type CosmosOptions, type CosmosShape, cosmos } from './system.js';
export { verify, verifyIcs23 } from './verify.js';
export type { ProofSpec } from './spec.js';
export { verifyLegacy, verifyRangeProof } from './legacy/index.js';
export { type Account, getAccount } from './reads/account.js';
export { type Coin, getAllBalances, getBalance } from './reads/bank.js';
export { type Transaction, getTransaction } from './reads/transaction.js';
export type { CosmosReader } from './reads/view.js';
export { cosmjsClient } from './cosmjs.js';
