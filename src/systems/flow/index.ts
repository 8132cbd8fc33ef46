export { type FlowClient, type FlowOptions, type FlowShape, flow } from './system.js';
export { verify } from './verify.js';
export { type PartialLedger, partialLedger } from './ledger.js';
