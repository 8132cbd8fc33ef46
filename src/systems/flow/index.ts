export type { Key, KeyInput } from './keys.js';
export { type PartialLedger, partialLedger } from './ledger.js';
export { type FlowOptions, flow } from './system.js';
export { type BatchClaim, type Claim, verify } from './verify.js';
