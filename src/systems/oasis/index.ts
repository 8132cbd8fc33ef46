export { type OasisClient, type OasisOptions, oasis } from './system.js';
export { verify } from './verify.js';
