// The set-up writes all.js: it imports every file in reads/, and every entry of the package.
import { reads } from './all.js';

/** Runs the reads in turn. `replies` gathers the kind of worker that sent each reply. */
export async function readAll(replies) {
  const outcomes = {};
  for (const [name, read] of Object.entries(reads)) {
    replies.length = 0;
    outcomes[name] = { ...(await read()), workers: [...new Set(replies)] };
  }
  return outcomes;
}
