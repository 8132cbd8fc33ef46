export { type UnitrieClient, type UnitrieOptions, type UnitrieShape, unitrie } from './system.js';
export { verify } from './verify.js';
