export { type MoeingadsOptions, moeingads } from './system.js';
export { verify } from './verify.js';
