export type { Config as KeybaseConfig } from './config.js';
export { decodeHiddenChain } from './hidden-chain.js';
export { verifySignedRoot } from './signed-root.js';
export { type SkipPointersOptions, skipPointers } from './skip-pointers.js';
export { type KeybaseClient, type KeybaseOptions, keybase } from './system.js';
export type { KeybaseCalls } from './transport.js';
export { verify, verifyExtension } from './verify.js';
