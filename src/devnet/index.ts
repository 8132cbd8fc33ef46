export { type CosmosDevnet, type CosmosDevnetOptions, cosmosDevnet } from './cosmos/index.js';
export { type EthereumDevnet, type EthereumDevnetOptions, ethereumDevnet } from './ethereum/index.js';
export { type Iden3Devnet, type Iden3DevnetOptions, iden3Devnet } from './iden3/index.js';
export { type KeybaseDevnet, type KeybaseDevnetOptions, keybaseDevnet } from './keybase/index.js';
export type { DevnetEndpoint, Fault } from './network.js';
export { type OasisDevnet, type OasisDevnetOptions, oasisDevnet } from './oasis/index.js';
