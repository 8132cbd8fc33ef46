/** Hand-made CometBFT light blocks, for tests that need to choose every field. */
import { ed25519 } from '@noble/curves/ed25519.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { headerHash, validatorAddress, validatorsHash } from '../../src/cometbft/hashes.js';
import { voteSignBytes } from '../../src/cometbft/sign-bytes.js';
import type { Header, LightBlock, Validator } from '../../src/cometbft/types.js';
import { NO_BYTES, utf8 } from '../../src/common/bytes.js';

export type Signer = Validator & { secret: Uint8Array };

export const digest = (text: string) => sha256(utf8(text));

export function signer(name: string, power: bigint): Signer {
  const secret = digest(name);
  return { keyType: 'ed25519', key: ed25519.getPublicKey(secret), power, secret };
}

/** Block `height` is stamped `height` seconds after 1970. Everyone votes for it, unless `flags` differ. */
export function signedBlock(
  height: number,
  signers: Signer[],
  changes: Partial<Header> = {},
  flags: number[] = [],
): LightBlock {
  const hash = digest(`block ${height}`);
  const parts = { total: 1, hash };
  const setHash = validatorsHash(signers);
  const header: Header = {
    version: { block: 11n, app: 1n },
    chainId: 'test-1',
    height: BigInt(height),
    time: BigInt(height) * 1_000_000_000n,
    lastBlockId: { hash, parts },
    lastCommitHash: hash,
    dataHash: hash,
    validatorsHash: setHash,
    nextValidatorsHash: setHash,
    consensusHash: hash,
    appHash: hash,
    lastResultsHash: hash,
    evidenceHash: hash,
    proposerAddress: hash.slice(0, 20),
    ...changes,
  };
  const subject = { height: header.height, round: 0, blockId: { hash: headerHash(header), parts } };
  const votes = signers.map(({ key, secret }, i) => {
    const vote = { flag: flags[i] ?? 2, time: header.time + BigInt(i) };
    const signature =
      vote.flag === 1 ? NO_BYTES : ed25519.sign(voteSignBytes(header.chainId, subject, vote), secret);
    return { ...vote, address: validatorAddress({ keyType: 'ed25519', key }), signature };
  });
  const validators = signers.map(({ keyType, key, power }) => ({ keyType, key, power }));
  return { header, commit: { ...subject, votes }, validators };
}
