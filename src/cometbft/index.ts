export { cometbft } from './trust.js';
