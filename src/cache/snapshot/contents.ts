import type { Frame } from './frames.js';

/** What one kind of cache holds under one trusted head. */
export interface Contents {
  /** The name of the cache's format. */
  readonly format: string;
  /** The sound records, in batches, which may be empty. */
  list(): AsyncGenerator<Frame[], void>;
  /** Verifies the next records and holds them back. Changes nothing. */
  check(frames: readonly Frame[]): Promise<void>;
  /** Puts what was held back into the cache. */
  keep(): Promise<void>;
  /** Whether the cache has all that was held back. */
  isKept(): Promise<boolean>;
}

/** Records that are hashed or checked together. */
export const BATCH = 256;
