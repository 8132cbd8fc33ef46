// The protobuf messages that both a header's hash and a vote's signature cover.
import { concat } from '../common/bytes.js';
import { bytesField, messageField, varintField } from '../common/protobuf-writer.js';
import type { BlockId } from './types.js';

const SECOND = 1_000_000_000n;

export function encodeTime(time: bigint): Uint8Array {
  // Nanoseconds count forwards, also before 1970.
  const nanos = ((time % SECOND) + SECOND) % SECOND;
  return concat(varintField(1, (time - nanos) / SECOND), varintField(2, nanos));
}

export function encodeBlockId({ hash, parts }: BlockId): Uint8Array {
  return concat(bytesField(1, hash), messageField(2, varintField(1, parts.total), bytesField(2, parts.hash)));
}
