export type { Changes, Entries } from './changes.js';
export type { DevnetEndpoint, DevnetHead, Fault } from './network.js';
export { oasisDevnet } from './oasis/index.js';
export type { OasisCommit, OasisDevnet, OasisDevnetOptions } from './oasis/index.js';
