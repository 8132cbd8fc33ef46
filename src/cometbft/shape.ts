// The form that CometBFT requires of every header and commit, whoever signed it.
import { utf8 } from '../common/bytes.js';
import { refusal } from './refusal.js';
import { VOTE_ABSENT, type BlockId, type Commit, type Header } from './types.js';

/** Another protocol may hash or mean its fields differently. */
const BLOCK_PROTOCOL = 11n;
const MAX_CHAIN_ID_BYTES = 50;
const ADDRESS_BYTES = 20;

const isHashOrEmpty = ({ length }: Uint8Array): boolean => length === 0 || length === 32;
const isBlockId = ({ hash, parts }: BlockId): boolean => isHashOrEmpty(hash) && isHashOrEmpty(parts.hash);

export function checkHeaderShape(header: Header): void {
  if (header.version.block !== BLOCK_PROTOCOL) {
    throw refusal(
      'BAD_HEADER',
      `Block ${header.height} has block protocol ${header.version.block}, not ${BLOCK_PROTOCOL}.`,
    );
  }
  // The app hash is the application's, and may have any length.
  const hashes = [
    header.lastCommitHash,
    header.dataHash,
    header.validatorsHash,
    header.nextValidatorsHash,
    header.consensusHash,
    header.lastResultsHash,
    header.evidenceHash,
  ];
  if (
    header.height < 1n ||
    utf8(header.chainId).length > MAX_CHAIN_ID_BYTES ||
    header.proposerAddress.length !== ADDRESS_BYTES ||
    !isBlockId(header.lastBlockId) ||
    !hashes.every(isHashOrEmpty)
  ) {
    throw refusal('BAD_HEADER', `Header ${header.height} has a field of an impossible size.`);
  }
}

export function checkCommitShape({ height, round, blockId, votes }: Commit): void {
  const votesFit = votes.every(({ flag, address, signature }) =>
    flag === VOTE_ABSENT ? !signature.length : address.length === ADDRESS_BYTES && signature.length > 0,
  );
  if (round < 0 || !isBlockId(blockId) || !votesFit) {
    throw refusal('BAD_COMMIT', `The commit of block ${height} has a malformed round, block id or vote.`);
  }
}
