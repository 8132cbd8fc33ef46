export { type CacheUsage, type PruneOptions, cacheUsage, prune, release, retain } from './lifetimes.js';
export { type PrefetchOptions, type PrefetchProgress, prefetch } from './prefetch.js';
export { type ImportOptions, exportSnapshot, importSnapshot } from './snapshot/index.js';
