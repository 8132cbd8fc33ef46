import { describe, expect, it } from 'vitest';
import { headerHash } from '../../../src/cometbft/hashes.js';
import { createClient, inlineEngine, quorum } from '../../../src/index.js';
import { parseEndpoint } from '../../../src/rpc/endpoint.js';
import type { Link } from '../../../src/rpc/pool.js';
import { cosmos } from '../../../src/systems/cosmos/index.js';
import { fetchSignedHeader } from '../../../src/systems/cosmos/light-blocks.js';
import { hasVectors, vector } from '../../support/vectors.js';

const replying = (name: string) =>
  ({
    endpoint: parseEndpoint('http://127.0.0.1', 'url'),
    request: async () => ({
      status: 200,
      body: Buffer.from(JSON.stringify(vector(`cosmos/rpc/${name}.json`))),
    }),
  }) as unknown as Link;

describe.skipIf(!hasVectors)('replies of real nodes', () => {
  it.each(['gaia', 'kvstore-0.34', 'kvstore-0.38'])('are read: %s', async (node) => {
    const { header, commit } = await fetchSignedHeader(replying(`${node}/commit_at_height_10`), undefined);
    expect(headerHash(header)).toEqual(commit.blockId.hash);
    await expect(fetchSignedHeader(replying(`${node}/block_at_height_0`), undefined)).rejects.toThrow(
      /greater than 0/,
    );
  });

  it.each(['existing', 'non_existent'])('without a proof decide nothing: %s key', async (kind) => {
    const fetch = async () =>
      Response.json(vector(`cosmos/rpc/kvstore-0.38/abci_query_with_${kind}_key.json`));
    const system = cosmos({ endpoints: ['http://127.0.0.1'], fetch });
    const client = createClient({ system, trust: quorum({ threshold: 1 }), engine: inlineEngine() });
    const read = client.at({ root: new Uint8Array(32), height: 5 }).get({ store: 'bank', key: '01' });
    await expect(read).rejects.toMatchObject({ code: expect.stringMatching(/_PROOF$/) });
    await client.close();
  });
});
