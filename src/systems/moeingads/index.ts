export { type MoeingadsClient, type MoeingadsOptions, type MoeingadsShape, moeingads } from './system.js';
export { verify } from './verify.js';
