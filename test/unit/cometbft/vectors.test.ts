import { existsSync, readdirSync } from 'node:fs';
import { sha256 } from '@noble/hashes/sha2.js';
import { hexToBytes } from '@noble/hashes/utils.js';
import { describe, expect, it } from 'vitest';
import { checkLightBlock, chooseVotes, verifyVotes } from '../../../src/cometbft/commit.js';
import { headerHash, validatorAddress } from '../../../src/cometbft/hashes.js';
import {
  headerFromJson,
  signedHeaderFromJson,
  timeFromJson,
  validatorsFromJson,
} from '../../../src/cometbft/json.js';
import { rootFromAunts } from '../../../src/cometbft/merkle.js';
import { voteSignBytes } from '../../../src/cometbft/sign-bytes.js';
import type { Header, LightBlock } from '../../../src/cometbft/types.js';
import { verifyParent, verifyStep } from '../../../src/cometbft/verifier.js';
import { compareBytes, toHex } from '../../../src/common/bytes.js';
import { hasCode } from '../../../src/common/errors.js';
import { ProtoMessage } from '../../../src/common/protobuf-reader.js';
import { hasVectors, vector, vectorPath } from '../../support/vectors.js';

const rule = { refusesSmallOrder: false };
const names = (folder: string) => (hasVectors ? readdirSync(vectorPath(`cosmos/${folder}`)) : []);
const toMs = (ns: bigint) => Number(ns / 1_000_000n);
const justAfter = ({ time }: Header) => ({
  nowMs: toMs(time),
  trustingPeriodMs: 1e10,
  maxClockDriftMs: 10,
  rule,
});

async function verifyOwnCommit(block: LightBlock) {
  checkLightBlock(block);
  const chosen = new Set<number>();
  expect(chooseVotes(block, block.validators, 2n, chosen)).toBe(true);
  await verifyVotes(block, chosen, rule);
}

describe.skipIf(!hasVectors)('the model-based verdicts of tendermint-rs', () => {
  const sorted = (set: any) =>
    validatorsFromJson(set.validators ?? []).sort(
      (a, b) => Number(b.power - a.power) || compareBytes(validatorAddress(a), validatorAddress(b)),
    );

  it.each(names('light-client'))('%s', async (name) => {
    const { initial, input } = vector(`cosmos/light-client/${name}`);
    let trusted = {
      header: headerFromJson(initial.signed_header.header),
      validators: sorted(initial.next_validator_set),
    };
    const trustingPeriodMs = toMs(BigInt(initial.trusting_period));
    expect(input.length).toBeGreaterThan(0);
    for (const { block, now, verdict } of input) {
      const untrusted = {
        ...signedHeaderFromJson(block.signed_header),
        validators: sorted(block.validator_set),
      };
      const options = { trustingPeriodMs, maxClockDriftMs: 0, nowMs: toMs(timeFromJson(now)), rule };
      const outcome = await verifyStep(trusted, untrusted, options).then(
        (result) => (result === 'verified' ? 'SUCCESS' : 'NOT_ENOUGH_TRUST'),
        (error) => (hasCode(error, 'INVALID_PROOF', 'TRUST_EXPIRED') ? 'INVALID' : error),
      );
      expect(outcome).toBe(verdict);
      if (outcome === 'SUCCESS')
        trusted = { header: untrusted.header, validators: sorted(block.next_validator_set) };
    }
  });
});

describe.skipIf(!hasVectors)("Celestia's mocha-4", () => {
  function blockAt(height: number): LightBlock {
    const folder = `cosmos/mocha-4/${height}`;
    if (existsSync(vectorPath(`${folder}/signed_block.json`))) {
      const { result } = vector(`${folder}/signed_block.json`);
      return {
        ...signedHeaderFromJson(result),
        validators: validatorsFromJson(result.validator_set.validators),
      };
    }
    return {
      ...signedHeaderFromJson(vector(`${folder}/commit.json`).result.signed_header),
      validators: validatorsFromJson(vector(`${folder}/validators_1.json`).result.validators),
    };
  }
  const heights = names('mocha-4')
    .map(Number)
    .sort((a, b) => a - b);

  it.each(heights)('reaches %i from every earlier height', async (height) => {
    const block = blockAt(height);
    await verifyOwnCommit(block);
    for (const earlier of heights.filter((other) => other < height).map(blockAt)) {
      expect(await verifyStep(earlier, block, justAfter(block.header))).toBe('verified');
    }
  });

  it.each([3000, 10000, 157000])('links back to %i', (height) => {
    expect(() => verifyParent(blockAt(height + 1).header, blockAt(height).header)).not.toThrow();
  });

  it('has the sign bytes of votes for nil', async () => {
    const block = blockAt(157001);
    const nil = block.commit.votes.flatMap(({ flag }, at) => (flag === 3 ? [at] : []));
    expect(nil.length).toBeGreaterThan(0);
    await verifyVotes(block, new Set(nil), rule);
  });
});

describe.skipIf(!hasVectors)('RPC replies', () => {
  it.each(names('rpc'))('%s: commit, block ids and hash links', async (node) => {
    const result = (name: string) => vector(`cosmos/rpc/${node}/${name}.json`).result;
    await verifyOwnCommit({
      ...signedHeaderFromJson(result('commit_at_height_10').signed_header),
      validators: validatorsFromJson([result('status').validator_info]),
    });
    const metas = result('blockchain_from_1_to_10').block_metas;
    expect(metas).toHaveLength(10);
    for (const [i, { header, block_id }] of metas.entries()) {
      expect(headerHash(headerFromJson(header))).toEqual(hexToBytes(block_id.hash));
      if (i > 0) verifyParent(headerFromJson(metas[i - 1].header), headerFromJson(header));
    }
  });

  it.each(['kvstore-0.34', 'kvstore-0.38'])('%s: transaction proofs', (node) => {
    const { txs } = vector(`cosmos/rpc/${node}/tx_search_with_prove.json`).result;
    expect(txs.length).toBeGreaterThan(0);
    for (const { data, proof, root_hash } of txs.map((tx: any) => tx.proof)) {
      const item = sha256(Buffer.from(data, 'base64'));
      expect(rootFromAunts(item, BigInt(proof.index), BigInt(proof.total), proof.aunts)).toEqual(
        hexToBytes(root_hash),
      );
    }
  });
});

describe.skipIf(!hasVectors)("simd's IBC client update", () => {
  const time = (m: ProtoMessage) => m.int(1) * 1_000_000_000n + m.int(2);
  const blockId = (m: ProtoMessage) => ({
    hash: m.bytes(1),
    parts: { total: Number(m.message(2).uint(1)), hash: m.message(2).bytes(2) },
  });
  const each = (m: ProtoMessage, field: number) => m.repeated(field).map((bytes) => new ProtoMessage(bytes));
  const set = (m: ProtoMessage) =>
    each(m, 1).map((v) => ({ keyType: 'ed25519', key: v.message(2).bytes(1), power: v.int(3) }));

  it('goes from height 20 to 38', async () => {
    const fixture = vector('cosmos/simd/update_client_happy_path.json');
    const update = new ProtoMessage(hexToBytes(fixture.update_client_message.client_message_hex));
    const state = new ProtoMessage(hexToBytes(fixture.consensus_state_hex));
    const [h, c] = [1, 2].map((field) => update.message(1).message(field));
    const hashes =
      'lastCommitHash dataHash validatorsHash nextValidatorsHash consensusHash appHash lastResultsHash evidenceHash proposerAddress';
    const header = {
      version: { block: h.message(1).uint(1), app: h.message(1).uint(2) },
      chainId: h.text(2),
      height: h.int(3),
      time: time(h.message(4)),
      lastBlockId: blockId(h.message(5)),
      ...Object.fromEntries(hashes.split(' ').map((name, i) => [name, h.bytes(6 + i)])),
    } as Header;
    const votes = each(c, 4).map((v) => ({
      flag: Number(v.uint(1)),
      address: v.bytes(2),
      time: time(v.message(3)),
      signature: v.bytes(4),
    }));
    const commit = { height: c.int(1), round: Number(c.int(2)), blockId: blockId(c.message(3)), votes };
    // IBC keeps only the time and the next set's hash of a trusted header.
    const known = {
      height: update.message(3).uint(2),
      time: time(state.message(1)),
      validatorsHash: new Uint8Array(),
      nextValidatorsHash: state.bytes(3),
    };
    const trusted = { header: { ...header, ...known }, validators: set(update.message(4)) };
    expect([known.height, header.height]).toEqual([20n, 38n]);
    expect(
      await verifyStep(trusted, { header, commit, validators: set(update.message(2)) }, justAfter(header)),
    ).toBe('verified');
  });
});

describe.skipIf(!hasVectors)("CometBFT's known answers", () => {
  it('header hash', () => {
    const { header, hash } = vector('cosmos/known-answers/header_hash.json');
    expect(headerHash(headerFromJson(header))).toEqual(hexToBytes(hash));
  });

  it('vote sign bytes', () => {
    const cases = vector('cosmos/known-answers/vote_sign_bytes.json');
    expect(cases).toHaveLength(4);
    for (const { chain_id, type, height, round, timestamp, sign_bytes } of cases) {
      const commit = { height: BigInt(height), round, blockId: undefined as never };
      const actual = voteSignBytes(chain_id, commit, { flag: 3, time: timeFromJson(timestamp) });
      // A commit holds precommits only, so an untyped vote is ours less its two bytes of type.
      const untyped = Uint8Array.of(actual[0] - 2, ...actual.subarray(3));
      expect(toHex(type === 2 ? actual : untyped)).toBe(sign_bytes);
    }
  });
});
