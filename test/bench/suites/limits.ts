// For each limit: the cost at a quarter, a half and all of it, and that of the refusal just past it.
import { LIMITS } from '../limits/index.js';
import { measureLimit } from '../limits/measure.js';
import type { Suite } from '../support/suite.js';

export default {
  // The inputs are too large to keep, so each is built just before it is timed.
  generate: () => null,

  async measure() {
    const rows = [];
    for (const limit of LIMITS) rows.push(await measureLimit(limit));
    return rows;
  },
} satisfies Suite<null>;
