/** Writes ICS-23 proofs for the IAVL and tendermint specs, whose operations are the same. */
import { concat, NO_BYTES } from '../../common/bytes.js';
import { bytesField, messageField, varint, varintField } from '../../common/protobuf-writer.js';

export interface Step {
  readonly prefix: Uint8Array;
  readonly suffix: Uint8Array;
}

export interface Existence {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
  readonly leafPrefix: Uint8Array;
  /** Leaf end first. */
  readonly path: readonly Step[];
}

const SHA256 = 1;
const VARINT_LENGTH = 1;

export const lengthPrefixed = (bytes: Uint8Array): Uint8Array => concat(varint(bytes.length), bytes);

function existenceField(field: number, existence: Existence | undefined): Uint8Array {
  if (!existence) return NO_BYTES;
  const { key, value, leafPrefix, path } = existence;
  const hash = varintField(1, SHA256);
  return messageField(
    field,
    bytesField(1, key),
    bytesField(2, value),
    messageField(3, hash, varintField(3, SHA256), varintField(4, VARINT_LENGTH), bytesField(5, leafPrefix)),
    ...path.map(({ prefix, suffix }) => messageField(4, hash, bytesField(2, prefix), bytesField(3, suffix))),
  );
}

export const encodePresence = (existence: Existence): Uint8Array => existenceField(1, existence);

export function encodeAbsence(key: Uint8Array, left?: Existence, right?: Existence): Uint8Array {
  return messageField(2, bytesField(1, key), existenceField(2, left), existenceField(3, right));
}
