import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { headerHash } from '../../../src/cometbft/hashes.js';
import { verifyParent, verifyStep } from '../../../src/cometbft/verifier.js';
import { toHex } from '../../../src/common/bytes.js';
import { messageField } from '../../../src/common/protobuf-writer.js';
import { SIGNING_RULE, decodeLightBlock, openLightBlock } from '../../../src/systems/oasis/light-blocks.js';
import '../../support/seed.js';
import { hasVectors, vector } from '../../support/vectors.js';

const decode = (meta) => decodeLightBlock(openLightBlock(meta));
const metaAt = (height) =>
  new Uint8Array(Buffer.from(vector(`oasis/light_block_${height}.json`).meta, 'base64'));
const options = {
  trustingPeriodMs: 3_600_000,
  maxClockDriftMs: 10_000,
  nowMs: 1751428400_000,
  rule: SIGNING_RULE,
};

describe.skipIf(!hasVectors)('mainnet light blocks', () => {
  it('hash as expected, and verify under the Oasis rule only', async () => {
    const [first, second] = [decode(metaAt(25300000)), decode(metaAt(25300001))];
    expect([first, second].map(({ header }) => toHex(headerHash(header)))).toEqual(
      vector('oasis/mainnet-expected.json').light_blocks.map((block) => block.header_hash),
    );
    expect(await verifyStep(first, second, options)).toBe('verified');
    verifyParent(second.header, first.header);
    const stock = verifyStep(first, second, { ...options, rule: { refusesSmallOrder: false } });
    await expect(stock).rejects.toMatchObject({ code: 'INVALID_PROOF' });
  });

  it('never verify as another header when a header byte changes', async () => {
    const [first, meta] = [decode(metaAt(25300000)), metaAt(25300001)];
    const { header } = decode(meta);
    const property = fc.asyncProperty(fc.nat(450), fc.integer({ min: 1, max: 255 }), async (at, mask) => {
      const verified = await (async () => {
        const block = decode(meta.with(at, meta[at] ^ mask));
        return (await verifyStep(first, block, options)) === 'verified' ? block.header : header;
      })().catch(() => header);
      expect(verified).toEqual(header);
    });
    await fc.assert(property, { numRuns: 60 });
  });
});

it('takes a reply with no signed header for a failure that may pass', () => {
  expect(() => decode(messageField(2))).toThrow(
    expect.objectContaining({ code: 'UNAVAILABLE', details: {} }),
  );
});

it('bounds the size of a light block', () => {
  expect(() => decode(new Uint8Array(3 << 20))).toThrow(expect.objectContaining({ code: 'LIMIT_EXCEEDED' }));
});
