export { type MoeingadsClient, type MoeingadsOptions, moeingads } from './system.js';
export { verify } from './verify.js';
