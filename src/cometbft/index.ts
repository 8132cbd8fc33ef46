export { type CometbftOptions, cometbft } from './trust.js';
