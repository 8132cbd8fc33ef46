export { type FlowClient, type FlowOptions, flow } from './system.js';
export { verify } from './verify.js';
export { type PartialLedger, partialLedger } from './ledger.js';
