import { concat, NO_BYTES } from '../common/bytes.js';
import { messageField, textField, varint, varintField } from '../common/protobuf-writer.js';
import { encodeBlockId, encodeTime } from './encoding.js';
import { VOTE_FOR_BLOCK, type Commit, type Vote } from './types.js';

const PRECOMMIT = 2;

function fixed64Field(field: number, value: bigint): Uint8Array {
  if (!value) return NO_BYTES;
  const bytes = new Uint8Array(9);
  bytes[0] = (field << 3) | 1;
  new DataView(bytes.buffer).setBigInt64(1, value, true);
  return bytes;
}

/** What the validator signed: a `CanonicalVote` behind its length. */
export function voteSignBytes(
  chainId: string,
  commit: Pick<Commit, 'height' | 'round' | 'blockId'>,
  vote: Pick<Vote, 'flag' | 'time'>,
): Uint8Array {
  const body = concat(
    varintField(1, PRECOMMIT),
    fixed64Field(2, commit.height),
    fixed64Field(3, BigInt(commit.round)),
    vote.flag === VOTE_FOR_BLOCK ? messageField(4, encodeBlockId(commit.blockId)) : NO_BYTES,
    messageField(5, encodeTime(vote.time)),
    textField(6, chainId),
  );
  return concat(varint(body.length), body);
}
