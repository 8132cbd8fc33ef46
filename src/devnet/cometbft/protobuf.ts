/** Light blocks in CometBFT's protobuf form. */
import { validatorAddress } from '../../cometbft/hashes.js';
import type { BlockId, Commit, Header, LightBlock, Validator } from '../../cometbft/types.js';
import { concat } from '../../common/bytes.js';
import { bytesField, messageField, textField, varintField } from '../../common/protobuf-writer.js';

const NANOS_PER_SECOND = 1_000_000_000n;

function timeField(field: number, time: bigint): Uint8Array {
  return messageField(
    field,
    varintField(1, time / NANOS_PER_SECOND),
    varintField(2, time % NANOS_PER_SECOND),
  );
}

function blockIdField(field: number, { hash, parts }: BlockId): Uint8Array {
  return messageField(
    field,
    bytesField(1, hash),
    messageField(2, varintField(1, parts.total), bytesField(2, parts.hash)),
  );
}

function encodeHeader(header: Header): Uint8Array {
  return concat(
    messageField(1, varintField(1, header.version.block), varintField(2, header.version.app)),
    textField(2, header.chainId),
    varintField(3, header.height),
    timeField(4, header.time),
    blockIdField(5, header.lastBlockId),
    bytesField(6, header.lastCommitHash),
    bytesField(7, header.dataHash),
    bytesField(8, header.validatorsHash),
    bytesField(9, header.nextValidatorsHash),
    bytesField(10, header.consensusHash),
    bytesField(11, header.appHash),
    bytesField(12, header.lastResultsHash),
    bytesField(13, header.evidenceHash),
    bytesField(14, header.proposerAddress),
  );
}

function encodeCommit({ height, round, blockId, votes }: Commit): Uint8Array {
  const signatures = votes.map(({ flag, address, time, signature }) =>
    messageField(
      4,
      varintField(1, flag),
      bytesField(2, address),
      timeField(3, time),
      bytesField(4, signature),
    ),
  );
  return concat(varintField(1, height), varintField(2, round), blockIdField(3, blockId), ...signatures);
}

/** A light block that has only its validator set. */
export function encodeValidators(validators: readonly Validator[]): Uint8Array {
  const members = validators.map((validator) =>
    concat(
      bytesField(1, validatorAddress(validator)),
      messageField(2, bytesField(1, validator.key)),
      varintField(3, validator.power),
    ),
  );
  return messageField(2, ...members.map((member) => messageField(1, member)), messageField(2, members[0]!));
}

export function encodeLightBlock({ header, commit, validators }: LightBlock): Uint8Array {
  return concat(
    messageField(1, messageField(1, encodeHeader(header)), messageField(2, encodeCommit(commit))),
    encodeValidators(validators),
  );
}
