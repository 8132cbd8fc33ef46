// Which votes of a commit must hold, and whether they do.
import { equalBytes, toBinaryText } from '../common/bytes.js';
import { verifySignatures } from './ed25519.js';
import { headerHash, validatorsHash } from './hashes.js';
import { refusal } from './refusal.js';
import { checkCommitShape, checkHeaderShape } from './shape.js';
import { voteSignBytes } from './sign-bytes.js';
import {
  MAX_VALIDATORS,
  VOTE_ABSENT,
  VOTE_FOR_BLOCK,
  VOTE_FOR_NIL,
  type LightBlock,
  type SigningRule,
  type Validator,
} from './types.js';

const MAX_TOTAL_POWER = 0x0fffffffffffffffn;

const identity = ({ keyType, key }: Validator): string => `${keyType} ${toBinaryText(key)}`;
const totalPower = (set: readonly Validator[]): bigint => set.reduce((sum, { power }) => sum + power, 0n);

export function isSameSet(a: readonly Validator[], b: readonly Validator[]): boolean {
  const isSame = ({ keyType, key, power }: Validator, other: Validator): boolean =>
    keyType === other.keyType && power === other.power && equalBytes(key, other.key);
  return a.length === b.length && a.every((validator, i) => isSame(validator, b[i]!));
}

/** Refuses a set that is malformed, or has none of `hashes`. */
export function checkValidators(set: readonly Validator[], ...hashes: Uint8Array[]): void {
  if (set.length === 0 || set.length > MAX_VALIDATORS) {
    throw refusal('BAD_VALIDATOR_COUNT', `A set has 1 to ${MAX_VALIDATORS} validators, not ${set.length}.`);
  }
  if (set.some(({ power }) => power < 0n) || totalPower(set) > MAX_TOTAL_POWER) {
    throw refusal('BAD_POWER', 'The voting power of a validator set is out of range.');
  }
  if (new Set(set.map(identity)).size < set.length) {
    throw refusal('DUPLICATE_VALIDATOR', 'A validator set lists one key twice.');
  }
  const actual = validatorsHash(set);
  if (!hashes.some((hash) => equalBytes(hash, actual))) {
    throw refusal('VALIDATORS_MISMATCH', 'The validator set is not the one that its header names.');
  }
}

/** Everything that a light block must satisfy by itself, except that its signatures hold. */
export function checkLightBlock({ header, commit, validators }: LightBlock): void {
  if (commit.height !== header.height || !equalBytes(commit.blockId.hash, headerHash(header))) {
    throw refusal('COMMIT_MISMATCH', `The commit is not for header ${header.height}.`);
  }
  checkValidators(validators, header.validatorsHash);
  if (commit.votes.length !== validators.length) {
    throw refusal(
      'BAD_VOTE_COUNT',
      `The commit has ${commit.votes.length} votes for ${validators.length} validators.`,
    );
  }
  if (commit.votes.some(({ flag }) => ![VOTE_ABSENT, VOTE_FOR_BLOCK, VOTE_FOR_NIL].includes(flag))) {
    throw refusal('BAD_VOTE_FLAG', 'The commit has a vote of an unknown kind.');
  }
  const signers = validators.filter((_, i) => commit.votes[i]!.flag === VOTE_FOR_BLOCK);
  if (totalPower(signers) * 3n <= totalPower(validators) * 2n) {
    throw refusal('NOT_ENOUGH_POWER', `No more than 2/3 of the voting power signed block ${header.height}.`);
  }
  checkHeaderShape(header);
  checkCommitShape(commit);
}

/**
 * Adds positions of votes to `chosen`, strongest first, until they hold more than `thirds`/3 of the power of
 * `set`. False if they never do. Validators are matched by key, as no signature covers a vote's address.
 */
export function chooseVotes(
  { commit, validators }: LightBlock,
  set: readonly Validator[],
  thirds: bigint,
  chosen: Set<number>,
): boolean {
  const powers = new Map(set.map((validator) => [identity(validator), validator.power]));
  const others: { at: number; power: bigint }[] = [];
  let tally = 0n;
  for (const [at, validator] of validators.entries()) {
    const power = powers.get(identity(validator));
    if (!power || commit.votes[at]!.flag !== VOTE_FOR_BLOCK || validator.keyType !== 'ed25519') continue;
    if (chosen.has(at)) tally += power;
    else others.push({ at, power });
  }
  const threshold = (totalPower(set) * thirds) / 3n;
  for (const { at, power } of others.sort((a, b) => Number(b.power - a.power))) {
    if (tally > threshold) break;
    chosen.add(at);
    tally += power;
  }
  return tally > threshold;
}

export async function verifyVotes(
  { header, commit, validators }: LightBlock,
  chosen: ReadonlySet<number>,
  rule: SigningRule,
): Promise<void> {
  const signed = [...chosen].map((at) => ({
    key: validators[at]!.key,
    message: voteSignBytes(header.chainId, commit, commit.votes[at]!),
    signature: commit.votes[at]!.signature,
  }));
  if (!(await verifySignatures(signed, rule))) {
    throw refusal('BAD_SIGNATURE', `A signature on block ${header.height} is not valid.`);
  }
}
