import { decode } from 'cborg';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  copyBytes,
  requireArray,
  requireObject,
  toBytes,
} from '../../../common/input.js';
import { hasMoreItems } from '../cbor-items.js';

/** One item of a node's answer to `GetCheckpoints`. */
export interface CheckpointMetadata {
  readonly version: number;
  readonly root: { ns?: BytesLike; version?: IntegerLike; root_type?: number; hash: BytesLike };
  readonly chunks: readonly BytesLike[];
}

const MAX_CHUNKS = 1 << 16;
/** Room for the fields around the list of chunks. */
const OTHER_ITEMS = 64;
const MAX_METADATA_BYTES = 4 << 20;

function tooLarge(): MerklightError {
  return new MerklightError('LIMIT_EXCEEDED', `A checkpoint has at most ${MAX_CHUNKS} chunks.`);
}

function decodeMetadata(bytes: Uint8Array): CheckpointMetadata {
  if (bytes.length > MAX_METADATA_BYTES) throw tooLarge();
  try {
    if (!hasMoreItems(bytes, MAX_CHUNKS + OTHER_ITEMS)) return decode(bytes) as CheckpointMetadata;
  } catch (cause) {
    throw new MerklightError('INVALID_INPUT', 'metadata is not CBOR.', {}, { cause });
  }
  throw tooLarge();
}

export function parseMetadata(given: BytesLike | CheckpointMetadata): {
  claimedRoot: Uint8Array;
  digests: Uint8Array[];
} {
  const isEncoded = typeof given === 'string' || ArrayBuffer.isView(given);
  const metadata = isEncoded ? decodeMetadata(toBytes(given, 'metadata')) : given;
  if (Array.isArray(metadata)) throw invalidInput('metadata is a list. Pass one checkpoint of it.');
  requireObject(metadata, 'metadata');
  requireObject(metadata.root, 'metadata.root');
  requireArray(metadata.chunks, 'metadata.chunks');
  if (metadata.version !== 1) throw new MerklightError('UNSUPPORTED', 'Only version 1 checkpoints are read.');
  if (metadata.chunks.length > MAX_CHUNKS) throw tooLarge();
  return {
    claimedRoot: copyBytes(metadata.root.hash, 'metadata.root.hash', 32),
    digests: Array.from(metadata.chunks, (digest, i) => copyBytes(digest, `metadata.chunks[${i}]`, 32)),
  };
}
