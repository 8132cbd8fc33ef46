export { type KeybaseClient, type KeybaseOptions, type KeybaseShape, keybase } from './system.js';
export { verify, verifyExtension } from './verify.js';
export { decodeHiddenChain } from './hidden-chain.js';
export { verifySignedRoot } from './signed-root.js';
export { skipPointers } from './skip-pointers.js';
export type { KeybaseCalls } from './transport.js';
