/** Light blocks in CometBFT's protobuf form. */
import { encodeBlockId, encodeTime } from '../../cometbft/encoding.js';
import { validatorAddress } from '../../cometbft/hashes.js';
import type { Commit, Header, LightBlock, Validator } from '../../cometbft/types.js';
import { concat } from '../../common/bytes.js';
import { bytesField, messageField, textField, varintField } from '../../common/protobuf-writer.js';

function encodeHeader(header: Header): Uint8Array {
  return concat(
    messageField(1, varintField(1, header.version.block), varintField(2, header.version.app)),
    textField(2, header.chainId),
    varintField(3, header.height),
    messageField(4, encodeTime(header.time)),
    messageField(5, encodeBlockId(header.lastBlockId)),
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
      messageField(3, encodeTime(time)),
      bytesField(4, signature),
    ),
  );
  return concat(
    varintField(1, height),
    varintField(2, round),
    messageField(3, encodeBlockId(blockId)),
    ...signatures,
  );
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
