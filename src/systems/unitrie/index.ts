export { type UnitrieClient, type UnitrieOptions, unitrie } from './system.js';
export { verify } from './verify.js';
