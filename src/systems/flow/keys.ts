/** From keys and registers to paths in the tree. */
import { sha256 } from '@noble/hashes/sha2.js';
import { sha3_256 } from '@noble/hashes/sha3.js';
import { NO_BYTES, utf8 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import {
  type BytesLike,
  copyBytes,
  describe,
  isRecord,
  requireObject,
  toUnsigned,
} from '../../common/input.js';

/** A register, the parts of a ledger key, or a path that is already derived. */
export type KeyInput =
  { owner: BytesLike; key: BytesLike } | readonly { type: number; value: BytesLike }[] | { path: BytesLike };

export interface Key {
  path: Uint8Array;
  /** Missing if only the path was given. */
  parts?: { type: number; value: Uint8Array }[];
}

export type PathVersion = 0 | 1;

export function parsePathVersion(version: unknown = 1): PathVersion {
  if (version === 0 || version === 1) return version;
  throw invalidInput(`pathVersion must be 0 or 1, not ${describe(version)}.`);
}

function toParts(key: unknown): NonNullable<Key['parts']> {
  if (Array.isArray(key)) {
    return Array.from(key, (part: Record<string, unknown>, i) => {
      requireObject(part, `key[${i}]`);
      return {
        type: Number(toUnsigned(part.type, `key[${i}].type`, 16)),
        value: copyBytes(part.value, `key[${i}].value`),
      };
    });
  }
  if (!isRecord(key)) {
    throw invalidInput(
      `key must be { owner, key }, { path } or an array of { type, value }, not ${describe(key)}.`,
    );
  }
  const owner = copyBytes(key.owner, 'key.owner');
  if (owner.length !== 0 && owner.length !== 8) {
    throw invalidInput(`key.owner must be an address of 8 bytes, or empty, not ${owner.length} bytes.`);
  }
  // Flow files the registers of address zero under no owner.
  return [
    { type: 0, value: owner.some(Boolean) ? owner : NO_BYTES },
    { type: 2, value: copyBytes(key.key, 'key.key') },
  ];
}

export function parseKey(key: unknown, version: PathVersion): Key {
  if (isRecord(key) && key.path !== undefined) {
    if (key.owner !== undefined || key.key !== undefined)
      throw invalidInput('Pass a register or a path, not both.');
    return { path: copyBytes(key.path, 'path', 32) };
  }
  const parts = toParts(key);
  const hash = version ? sha3_256.create() : sha256.create();
  for (const { type, value } of parts) {
    if (version) hash.update(utf8(`/${type}/`));
    hash.update(value);
  }
  return { path: hash.digest(), parts };
}
