export type { Changes, Entries } from './changes.js';
export { cosmosDevnet } from './cosmos/index.js';
export type { CosmosCommit, CosmosDevnet, CosmosDevnetOptions, CosmosDevnetReceipt } from './cosmos/index.js';
export { ethereumDevnet } from './ethereum/index.js';
export type {
  EthereumCommit,
  EthereumDevnet,
  EthereumDevnetAccount,
  EthereumDevnetOptions,
} from './ethereum/index.js';
export { iden3Devnet } from './iden3/index.js';
export type { Iden3Devnet, Iden3DevnetOptions, Iden3Issued, Iden3IssueOptions } from './iden3/index.js';
export { keybaseDevnet } from './keybase/index.js';
export type { KeybaseDevnet, KeybaseDevnetOptions, KeybaseHistory } from './keybase/index.js';
export type { DevnetEndpoint, DevnetHead, Fault } from './network.js';
export { oasisDevnet } from './oasis/index.js';
export type {
  OasisCommit,
  OasisDevnet,
  OasisDevnetAccount,
  OasisDevnetOptions,
  OasisDevnetReceipt,
} from './oasis/index.js';
