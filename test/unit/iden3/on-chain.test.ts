import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { iden3Devnet } from '../../../src/devnet/iden3/index.js';
import { MerklightError, createClient, inlineEngine, quorum } from '../../../src/index.js';
import { ethereum } from '../../../src/systems/ethereum/system.js';
import { elementBytes, elementFromHex } from '../../../src/systems/iden3/field.js';
import {
  checkCredential,
  checkRevocation,
  iden3,
  onChainGist,
  onChainState,
  verifyGist,
} from '../../../src/systems/iden3/index.js';
import { parseDid } from '../../../src/systems/iden3/wallet/identity.js';
import { skipAnvil, startAnvil } from '../../support/anvil.js';
import { answering, deployContracts } from './chain-support.js';

const ANCHORED = ['state-belongs-to-issuer', 'state-is-latest'];
const NO_PROOF = [
  [0, 0],
  [
    [0, 0],
    [0, 0],
  ],
  [0, 0],
];
const hex = (element) => toHex(elementBytes(element));
const because = (code, reason) => ({ code, details: { reason } });

describe.skipIf(skipAnvil())('iden3’s contracts on anvil', { timeout: 60_000 }, () => {
  const engine = inlineEngine();
  const opened: { close(): unknown }[] = [];
  let anvil, contracts, contract, eth;
  let issuers = 0;

  function connect({ fetch, ...options }: any = {}) {
    const system = ethereum({ endpoints: [anvil.url], chainId: 31337, fetch });
    const limits = { maxHeadAgeMs: 3_600_000, retries: 0 };
    const client = createClient({ system, trust: quorum({ threshold: 1 }), engine, limits, ...options });
    opened.push(client);
    return client;
  }

  async function newIssuer() {
    const net = await iden3Devnet({ claims: [[++issuers, 1]] });
    opened.push(net);
    const { url } = net.endpoint();
    const id = parseDid(net.did, 'did');
    const genesis = net.state();
    let last = genesis;
    async function preimages(hash, isState = false) {
      if (!hash) return [];
      const { node } = (await (await net.fetch(`${url}/node/${hex(hash)}`, {})).json()) as any;
      const children = node.children.map((child) => elementFromHex(child, 'child'));
      const below = isState ? [children[1]] : children.length === 2 ? children : [];
      return [children, ...(await Promise.all(below.map((child) => preimages(child)))).flat()];
    }
    return {
      net,
      url,
      id,
      genesis,
      options: { state: onChainState(eth, { contract, id: net.did }), fetch: net.fetch, engine },
      nodes: () => preimages(net.state(), true),
      async publish() {
        await contracts.state.write('transitState', id, last, net.state(), last === genesis, ...NO_PROOF);
        last = net.state();
      },
    };
  }

  const statusOnChain = (
    did,
    revocationNonce,
    where = `31337:${contracts.treeStore.address}`,
    more = '',
  ) => ({
    issuer: did,
    credentialStatus: {
      type: 'Iden3OnchainSparseMerkleTreeProof2023',
      id: `${did}/credentialStatus?revocationNonce=${revocationNonce}&contractAddress=${where}${more}`,
      revocationNonce,
    },
  });

  beforeAll(async () => {
    anvil = await startAnvil();
    const net = await iden3Devnet();
    opened.push(net);
    contracts = await deployContracts(anvil, `0x${hex(parseDid(net.did, 'did')).slice(0, 4)}`);
    contract = contracts.state.address;
    eth = connect();
  }, 120_000);

  afterAll(async () => {
    await Promise.all(opened.map((each) => each.close()));
    await anvil?.stop();
  });

  it('catches a server that replays “not revoked” after a revocation is published', async () => {
    const { net, options, publish } = await newIssuer();
    const { credential, nonce } = await net.issue();
    await publish();
    let recorded;
    const replay = async (url, init) =>
      new Response((recorded ??= await (await net.fetch(url, init)).text()));
    const before = await checkRevocation(credential, { ...options, fetch: replay });
    expect(before).toMatchObject({ revoked: false, trust: 'on-chain', state: net.state() });
    expect(before.established).toEqual(expect.arrayContaining(ANCHORED));

    await net.revoke(nonce);
    await publish();
    await expect(checkRevocation(credential, { ...options, fetch: replay })).rejects.toMatchObject(
      because('INVALID_PROOF', 'STATE_MISMATCH'),
    );
    expect(await checkRevocation(credential, options)).toMatchObject({
      revoked: true,
      block: before.block! + 1n,
    });

    const state = onChainState(eth.at(before.block), { contract, id: net.did });
    const past = await checkRevocation(credential, { ...options, state, fetch: replay });
    expect(past.revoked).toBe(false);
    expect(past.notEstablished).toContain('state-is-latest');
  });

  it('accepts a proof under any published state of the issuer, and under no other', async () => {
    const { net, options, publish } = await newIssuer();
    const first = await net.issue();
    await publish();
    const all = ['state-equation', 'claim-inclusion', 'nonce-matches-claim', ...ANCHORED];
    expect((await checkCredential(first.credential, options)).established).toEqual(all);
    const second = await net.issue();
    await expect(checkCredential(second.credential, options)).rejects.toMatchObject(
      because('INVALID_PROOF', 'STATE_MISMATCH'),
    );
    await publish();
    expect(await checkCredential(first.credential, options)).toMatchObject({
      state: second.state,
      established: all.slice(1),
    });
  });

  it('establishes nothing about an issuer that the source is not for', async () => {
    const [victim, forger] = [await newIssuer(), await newIssuer()];
    const forged = (await forger.net.issue({ status: 'rhs' })).credential.replaceAll(
      forger.net.did,
      victim.net.did,
    );
    await forger.publish();
    for (const check of [checkCredential, checkRevocation]) {
      expect((await check(forged, forger.options)).notEstablished).toEqual(expect.arrayContaining(ANCHORED));
    }
  });

  it('accepts only the genesis state of an identity that has published none', async () => {
    const { net, options, genesis, nodes, publish } = await newIssuer();
    await contracts.treeStore.write('saveNodes', await nodes());
    const naming = (state) => statusOnChain(net.did, 7, undefined, `&state=${hex(state)}`);
    const result = await checkRevocation(naming(genesis), options);
    expect(result).toMatchObject({ revoked: false, state: genesis });
    expect(result.established).toEqual(expect.arrayContaining(ANCHORED));

    const { credential } = await net.issue();
    await expect(checkCredential(credential, options)).rejects.toMatchObject(
      because('UNAVAILABLE', 'NOT_PUBLISHED'),
    );
    const state = onChainState(eth, { contract, id: net.did, genesis });
    await expect(checkCredential(credential, { ...options, state })).rejects.toMatchObject(
      because('INVALID_PROOF', 'STATE_MISMATCH'),
    );
    expect(() => onChainState(eth, { contract, id: net.did, genesis: net.state() })).toThrow(/made from/);

    await net.revoke(7);
    await publish();
    await contracts.treeStore.write('saveNodes', await nodes());
    expect(await checkRevocation(naming(genesis), options)).toMatchObject({ revoked: true });
  });

  it('does not take a wrong address, slot or network for “nothing published”', async () => {
    const { net, id, genesis, publish } = await newIssuer();
    const { credential } = await net.issue();
    await publish();
    const wrong = because('INVALID_INPUT', 'WRONG_CONTRACT');
    const elsewhere = [{ contract: contracts.treeStore.address }, { contract: `0x${'12'.repeat(20)}` }];
    for (const mistake of [...elsewhere, { slots: { states: 651 } }, { id: id ^ 0x100n }]) {
      const state = onChainState(eth, { contract, id, genesis, ...mistake });
      await expect(checkRevocation(credential, { state, engine, fetch: net.fetch })).rejects.toMatchObject(
        wrong,
      );
    }
    for (const mistake of [...elsewhere, ...[704, 705, 706].map((gistRoots) => ({ slots: { gistRoots } }))]) {
      const root = onChainGist(eth, { contract, ...mistake });
      const proof = { existence: false, siblings: [] };
      await expect(verifyGist({ root, id, proof }, { engine })).rejects.toMatchObject(wrong);
    }
    expect(() => onChainGist(eth, { contract: '0x12' })).toThrow(/contract/);
    expect(() => onChainGist(eth, { contract, slots: { gist: 1 } as never })).toThrow(/slots/);
  });

  it('proves the roots that the contract itself reports, for a client and for verifyGist', async () => {
    const { net, url, id, options, publish } = await newIssuer();
    const root = onChainGist(eth, { contract });
    const absent = await contracts.state.read('getGISTProof', id);
    expect(await verifyGist({ root, id, proof: absent }, { engine })).toEqual({ value: null });
    await net.revoke(5);
    await publish();
    const proof = await contracts.state.read('getGISTProof', id);
    expect(await verifyGist({ root, id, proof }, { engine })).toEqual({ value: net.state() });
    await expect(verifyGist({ root, id, proof: absent }, { engine })).rejects.toMatchObject(
      because('INVALID_PROOF', 'ROOT_MISMATCH'),
    );

    const system = iden3({ endpoints: [url], fetch: net.fetch, tree: 'revocations' });
    const client = createClient({ system, trust: options.state, engine });
    opened.push(client);
    const { value, head } = await client.get(5);
    expect([value, head.root]).toEqual([0n, (await contracts.state.read('getStateInfoById', id)).state]);
    await net.revoke(6);
    await publish();
    await client.sync();
    expect((await client.get(6)).value).toBe(0n);
    expect((await client.at(head.height).get(6)).value).toBeNull();
    expect(() => onChainGist(client, { contract })).toThrow(/client of ethereum/);
  });

  it('reads an on-chain status, and believes neither its chain nor its contract', async () => {
    const { net, options, publish, nodes } = await newIssuer();
    for (const nonce of [1, 3, 11]) await net.revoke(nonce);
    await publish();
    const check = (nonce, where?) => checkRevocation(statusOnChain(net.did, nonce, where), options);
    await expect(check(3)).rejects.toMatchObject(because('UNAVAILABLE', 'NODE_UNKNOWN'));
    // Given the state but not its tree, the contract answers that nothing is revoked.
    const [top, ...tree] = await nodes();
    await contracts.treeStore.write('saveNodes', [top]);
    await expect(check(3)).rejects.toMatchObject(because('INVALID_PROOF', 'ROOT_MISMATCH'));
    await contracts.treeStore.write('saveNodes', tree);
    for (const nonce of [1, 2, 3, 5, 11, 19]) {
      expect((await check(nonce)).revoked).toBe([1, 3, 11].includes(nonce));
    }

    await expect(check(3, `137:${contracts.treeStore.address}`)).rejects.toMatchObject(
      because('UNSUPPORTED', 'STATUS_CHAIN'),
    );
    await expect(check(3, 'elsewhere')).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    for (const address of [await contracts.deploy(answering(32)), `0x${'34'.repeat(20)}`]) {
      await expect(check(3, `31337:${address}`)).rejects.toThrow(/not a revocation status/);
    }
    expect(eth.stats().endpoints[0].health).toBe('ok');
  });

  it('starts again at the new head when the chain drops the block that it is reading', async () => {
    const { net, options, publish } = await newIssuer();
    const { credential, nonce } = await net.issue();
    await net.revoke(nonce);
    await publish();
    const tip = await eth.sync();
    const heads = [{ ...tip, root: new Uint8Array(32).fill(1), hash: new Uint8Array(32).fill(2) }];
    const client = connect({ trust: { name: 'own', latest: () => heads.pop() ?? tip } });
    const state = onChainState(client, { contract, id: net.did });
    expect(await checkRevocation(credential, { ...options, state })).toMatchObject({
      revoked: true,
      block: tip.height,
    });
    expect(heads).toEqual([]);
  });

  it('passes on the Ethereum client’s refusals', async () => {
    const { net, options, publish } = await newIssuer();
    const { credential } = await net.issue();
    await publish();
    const through = (client) =>
      checkRevocation(credential, { ...options, state: onChainState(client, { contract, id: net.did }) });
    await expect(through(connect({ now: () => Date.now() + 86_400_000 }))).rejects.toMatchObject({
      code: 'STALE_HEAD',
    });
    const fork = new MerklightError('FORK_DETECTED', 'Two chains.');
    await expect(
      through(connect({ trust: { name: 'own', latest: () => Promise.reject(fork) } })),
    ).rejects.toBe(fork);

    // A node that answers from the block before, when the identity had published nothing.
    const earlier = `0x${(BigInt(await anvil.rpc('eth_blockNumber')) - 1n).toString(16)}`;
    const lagging = (url, init) => {
      const call = JSON.parse(init.body);
      if (call.method === 'eth_getProof') call.params[2] = earlier;
      return fetch(url, { ...init, body: JSON.stringify(call) });
    };
    await expect(through(connect({ fetch: lagging }))).rejects.toMatchObject({ code: 'INVALID_PROOF' });
  });
});
