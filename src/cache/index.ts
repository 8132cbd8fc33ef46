export { type CacheUsage, cacheUsage, prune, release, retain } from './lifetimes.js';
export { prefetch } from './prefetch.js';
export { exportSnapshot, importSnapshot } from './snapshot/index.js';
