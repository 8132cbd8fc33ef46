import { ed25519 } from '@noble/curves/ed25519.js';
import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { signedHeaderFromJson, timeFromJson, validatorsFromJson } from '../../../src/cometbft/json.js';
import { rootFromAunts, merkleRoot } from '../../../src/cometbft/merkle.js';
import { voteSignBytes } from '../../../src/cometbft/sign-bytes.js';
import { type LightBlock, type SigningRule, VOTE_FOR_BLOCK } from '../../../src/cometbft/types.js';
import { verifyParent, verifyStep } from '../../../src/cometbft/verifier.js';
import { NO_BYTES, concat, equalBytes, utf8 } from '../../../src/common/bytes.js';
import { auntsOf } from '../../../src/devnet/cometbft/blocks.js';
import { commitJson, headerJson, timeJson, validatorJson } from '../../../src/devnet/cometbft/json.js';
import { encodeLightBlock } from '../../../src/devnet/cometbft/protobuf.js';
import { SIGNING_RULE, decodeLightBlock, openLightBlock } from '../../../src/systems/oasis/light-blocks.js';
import { decodeCbor } from '../../../src/systems/oasis/rpc.js';
import { type Signer, digest, signedBlock, signer } from '../../support/signed-blocks.js';
import { protobuf } from '../support/codecs.js';
import { asInPool, check, checkSame, draw, nothing, parser, verifier } from '../support/target.js';

/** The one that the devnet's JSON can write. */
const version = { block: 11n, app: 0n };
const PLAIN: SigningRule = { refusesSmallOrder: false };

function signedUnder({ context }: SigningRule, signers: Signer[], block: LightBlock): LightBlock {
  if (!context) return block;
  const votes = block.commit.votes.map((vote, i) => {
    const message = concat(utf8(context), voteSignBytes(block.header.chainId, block.commit, vote));
    return { ...vote, signature: ed25519.sign(sha512_256(message), signers[i].secret) };
  });
  return { ...block, commit: { ...block.commit, votes } };
}

/** A trusted block, true blocks after it, and blocks that only a minority or strangers have signed. */
function chain(rule: SigningRule) {
  const [major, minor, stranger] = [signer('major', 7n), signer('minor', 3n), signer('stranger', 99n)];
  const make = (height: number, signers: Signer[], changes = {}) =>
    signedUnder(rule, signers, signedBlock(height, signers, { version, ...changes }));
  const trusted = make(1, [major, minor]);
  const genuine = [2, 9].map((height) => make(height, [major, minor]));
  const appHash = digest('forged');
  const forged = [2, 9].flatMap((height) => [
    make(height, [minor], { appHash }),
    make(height, [stranger, minor], { appHash }),
    make(height, [minor, minor], { appHash }),
  ]);
  const options = { trustingPeriodMs: 1e9, maxClockDriftMs: 0, nowMs: 60_000, rule };
  return {
    genuine,
    forged,
    async judge(block: LightBlock) {
      if ((await verifyStep(trusted, block, options)) !== 'verified') nothing();
      const truth = genuine.find(({ header }) => header.height === block.header.height);
      checkSame([block.header, block.validators], truth && [truth.header, truth.validators]);
    },
  };
}

const fromJson = verifier(() => {
  const { genuine, forged, judge } = chain(PLAIN);
  const replyOf = ({ header, commit, validators }: LightBlock) => ({
    signed_header: { header: headerJson(header), commit: commitJson(commit) },
    validators: validators.map((validator) => {
      const { pub_key, voting_power }: any = validatorJson({ ...validator, address: NO_BYTES } as any);
      return { pub_key, voting_power };
    }),
  });
  const [honest, all] = [genuine, [...genuine, ...forged]].map((blocks) => blocks.map(replyOf));
  return async (mutator) => {
    const reply = mutator.note(
      mutator.value(mutator.pick(mutator.isHonest ? honest : all), mutator.pick(all)),
    );
    await judge({
      ...signedHeaderFromJson(reply?.signed_header),
      validators: validatorsFromJson(reply.validators),
    });
  };
});

const fromProtobuf = verifier(() => {
  const { genuine, forged, judge } = chain(SIGNING_RULE);
  const [honest, all] = [genuine, [...genuine, ...forged]].map((blocks) => blocks.map(encodeLightBlock));
  return async (mutator) => {
    const [block, donor] = [mutator.pick(mutator.isHonest ? honest : all), mutator.pick(all)];
    const reply = mutator.oneIn(8)
      ? mutator.bytes(encode({ height: 2, meta: block }))
      : encode({ meta: mutator.encoded(protobuf, block, donor) });
    await judge(
      await asInPool(() => decodeLightBlock(openLightBlock(decodeCbor<any>(mutator.note(reply)).meta))),
    );
  };
});

/** Who voted, in whose place and for what, against a tally of the signatures that were really made. */
const commit = verifier(() => {
  const signers = [6n, 3n, 2n, 1n].map((power) => signer(`power ${power}`, power));
  const trusted = signedBlock(1, signers);
  const [, three, two, one] = signers;
  const stranger = signer('stranger', 9n);
  // Of the trusted power of 12 they hold all, 5, exactly a third, 2, and 3 twice over.
  const sets = [signers, [three, stranger, two], [three, one], [stranger, two], [three, three]];
  const cases = sets.map((set) => {
    const [block, ...others] = [2, 1, 3].map((flag) =>
      signedBlock(
        5,
        set,
        {},
        set.map(() => flag),
      ),
    );
    return { block, others: [...others, signedBlock(6, set)].map((each) => each.commit.votes) };
  });
  const options = { trustingPeriodMs: 1e9, maxClockDriftMs: 0, nowMs: 60_000, rule: PLAIN };
  const power = (set: readonly { power: bigint }[]) => set.reduce((sum, each) => sum + each.power, 0n);
  return async (mutator) => {
    const { block, others } = mutator.isHonest ? cases[0] : mutator.pick(cases);
    const real = block.commit.votes;
    let votes = real.map((vote, i) => (mutator.cheats(2) ? others[mutator.below(2)][i] : vote));
    // A false signature takes the slow check, so few inputs have one.
    if (mutator.cheats(20)) {
      const at = mutator.below(votes.length);
      const moved = { ...mutator.pick([real, ...others].flat()), flag: VOTE_FOR_BLOCK };
      votes = mutator.oneIn(2) ? votes.with(at, moved) : mutator.list(votes, real);
    }
    const edited = mutator.note({ ...block, commit: { ...block.commit, votes } });
    if ((await verifyStep(trusted, edited, options)) !== 'verified') nothing();
    const signed = block.validators.filter((_, i) => equalBytes(votes[i].signature, real[i].signature));
    const known = trusted.validators.filter(({ key }) => signed.some((each) => equalBytes(each.key, key)));
    check(3n * power(signed) > 2n * power(block.validators), 'No more than 2/3 signed.');
    check(3n * power(known) > power(trusted.validators), 'No more than 1/3 of the trusted set signed.');
  };
});

const parent = verifier(() => {
  const signers = [signer('only', 1n)];
  const { header, commit } = signedBlock(1, signers, { version });
  const child = signedBlock(2, signers, { lastBlockId: commit.blockId }).header;
  const [honest, donor] = [header, child].map(headerJson);
  return (mutator) => {
    const found = signedHeaderFromJson({
      header: mutator.note(mutator.value(honest, donor)),
      commit: { height: 1 },
    }).header;
    verifyParent(child, found);
    checkSame(found, header);
  };
});

const aunts = verifier(() => {
  const cases = [1, 2, 3, 5].flatMap((total) => {
    const items = Array.from({ length: total }, (_, i) => Uint8Array.of(i));
    return items.map((item, index) => ({
      item,
      index,
      total,
      root: merkleRoot(items),
      path: auntsOf(items, index),
    }));
  });
  return (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const index = mutator.cheats(3) ? mutator.below(9) - 1 : honest.index;
    const at = mutator.below(honest.path.length);
    let { path } = honest;
    if (index === honest.index)
      path =
        path.length && mutator.oneIn(2)
          ? path.with(at, mutator.bytes(path[at]))
          : mutator.list(path, donor.path);
    const root = rootFromAunts(honest.item, mutator.note({ index, path }).index, honest.total, path);
    if (!root || !equalBytes(root, honest.root)) nothing();
    checkSame([index, path], [honest.index, honest.path]);
  };
});

const time = parser(() => {
  const texts = ['0001-01-01T00:00:00Z', '2024-02-29T23:59:59.999999999Z', '1970-01-31T10:00:00.5+05:30'];
  return (mutator) => {
    const text = mutator.note(mutator.text(mutator.pick(texts), mutator.pick(texts)));
    const nanoseconds = timeFromJson(text);
    if (nanoseconds >= 0n && text.endsWith('Z'))
      checkSame(timeJson(nanoseconds), text.replace(/(\.\d*?)0*Z/, '$1Z').replace('.Z', 'Z'));
  };
});

export default { json: fromJson, protobuf: fromProtobuf, commit, parent, aunts, time };
