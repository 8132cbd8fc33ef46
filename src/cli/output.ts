import type { ProvenEntry } from '../saved/claim.js';
import { toText } from '../saved/outcome.js';

export function entryLines(entries: readonly ProvenEntry[]): string[] {
  return entries.map(({ key, value }) =>
    value === null ? `Proven absent: ${key}` : `Proven: ${key} = ${toText(value)}`,
  );
}
