import { isBytes } from '@noble/hashes/utils.js';
import { toHex } from '../common/bytes.js';

/** Bytes become hex after `0x`, and big numbers decimal text. */
function printable(value: unknown): unknown {
  if (isBytes(value)) return `0x${toHex(value)}`;
  return typeof value === 'bigint' ? String(value) : value;
}

export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, field: unknown) => printable(field));
}

export function toText(value: unknown): string {
  const shown = printable(value);
  return typeof shown === 'string' ? shown : toJson(shown);
}

export function entryLines(entries: readonly { key: unknown; value: unknown }[]): string[] {
  return entries.map(({ key, value }) =>
    value === null ? `Proven absent: ${toText(key)}` : `Proven: ${toText(key)} = ${toText(value)}`,
  );
}
