export { type CacheUsage, type PruneOptions, cacheUsage, prune, release, retain } from './lifetimes.js';
