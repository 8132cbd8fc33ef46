export { indexedDbStore } from './indexed-db-store.js';
export { memoryStore } from './memory-store.js';
export { orderedStore } from './ordered/ordered-store.js';
export type { AsyncMap } from './ordered/records.js';
export { type Overlay, overlay } from './overlay.js';
export { prefixed } from './prefixed.js';
export type { Store } from './store.js';
export { traced } from './traced.js';
