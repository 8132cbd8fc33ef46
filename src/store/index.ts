export { indexedDbStore } from './indexed-db-store.js';
export { memoryStore } from './memory-store.js';
export type { Store } from './store.js';
