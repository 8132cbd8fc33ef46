// The devnet's output, judged by iden3's own libraries.
import { poseidon } from '@iden3/js-crypto';
import { Hash, InMemoryDB, Merkletree, Proof, verifyProof } from '@iden3/js-merkletree';
import { base58 } from '@scure/base';
import { describe, expect, test } from 'vitest';
import { authClaim, genesisIdentity, ISSUER_KEY } from '../../../src/devnet/iden3/identity.js';
import { iden3Devnet } from '../../../src/devnet/index.js';
import { hasVectors, vector } from '../../support/vectors.js';

const fromHex = (hex) => Hash.fromHex(hex).bigInt();
const toHex = (element) => Hash.fromBigInt(element).hex();
const elementsOf = (claim) => claim.match(/.{64}/g).map(fromHex);
const holds = (root, mtp, key, value) => verifyProof(Hash.fromHex(root), Proof.fromJSON(mtp), key, value);
const stateOf = (roots) =>
  poseidon.hash([roots.claimsTreeRoot, roots.revocationTreeRoot, roots.rootOfRoots].map(fromHex));

async function issuerWithRevocations() {
  const net = await iden3Devnet();
  const endpoint = net.endpoint();
  const [kept, revoked] = await Promise.all([net.issue(), net.issue()]);
  await Promise.all([1n, 2n, 7n, 23n].map(net.revoke));
  const before = net.state();
  await net.revoke(revoked.nonce);
  const status = async ({ credential }) =>
    (await net.fetch(JSON.parse(credential).credentialStatus.id)).json();
  const node = (hash) => net.fetch(`${endpoint.url}/node/${toHex(hash)}`);
  /** The leaf that the key's path ends in, or what went wrong on the way. */
  const walk = async (key) => {
    for (let hash = net.state(), depth = -1n; hash !== 0n; depth++) {
      const reply = await node(hash);
      if (!reply.ok) return reply.status;
      const children = (await reply.json()).node.children.map(fromHex);
      if (poseidon.hash(children) !== hash) return 'wrong hash';
      if (depth >= 0n && children.length === 3) return children;
      hash = children[depth < 0n ? 1 : Number((key >> depth) & 1n)];
    }
    return 'empty';
  };
  return { net, endpoint, kept, revoked, before, status, node, walk };
}

describe.skipIf(!hasVectors)('against published credentials', () => {
  const genesisProofs = () =>
    vector('iden3/credentials.json').cases.flatMap(({ credential, expected }) =>
      credential.proof.filter((_, i) => expected[i].stateIsGenesis),
    );

  test('a genesis state gives the published DID, and an auth claim has the published layout', () => {
    const proofs = genesisProofs().filter(({ issuerData }) => issuerData.authCoreClaim);
    expect(proofs.length).toBeGreaterThan(0);
    for (const { issuerData } of proofs) {
      const theirs = base58.decode(issuerData.id.split(':').at(-1));
      const ours = base58.decode(genesisIdentity(fromHex(issuerData.state.value)).did.split(':').at(-1));
      expect(ours.subarray(2, 29)).toEqual(theirs.subarray(2, 29));
      // The networks may differ, and the checksum covers those two bytes.
      const rest = (id) => id[29] + 256 * id[30] - id[0] - id[1];
      expect(rest(ours)).toBe(rest(theirs));
    }
    // Not every published auth claim has today's schema hash.
    const claims = proofs.map(({ issuerData }) => elementsOf(issuerData.authCoreClaim));
    const current = claims.find(([schema]) => schema === authClaim(ISSUER_KEY)[0]);
    expect(authClaim([current[2], current[3]])).toEqual(current);
  });
});

test('the DID comes from a genesis state that holds the auth claim alone', async () => {
  const net = await iden3Devnet();
  const claim = authClaim(ISSUER_KEY);
  const leaf = poseidon.hash([poseidon.hash(claim.slice(0, 4)), poseidon.hash(claim.slice(4)), 1n]);
  expect(net.state()).toBe(poseidon.hash([leaf, 0n, 0n]));
  expect(net.did).toBe(genesisIdentity(net.state()).did);
  expect((await iden3Devnet({ claims: [[1, 2]] })).did).not.toBe(net.did);
});

test('a credential proves its claim in its state, and spells out a nonce above 2^53', async () => {
  const net = await iden3Devnet();
  for (const issued of await Promise.all([net.issue(), net.issue({ status: 'rhs' }), net.issue()])) {
    const [{ issuerData, coreClaim, mtp }] = JSON.parse(issued.credential).proof;
    const claim = elementsOf(coreClaim);
    expect([issued.hIndex, issued.hValue]).toEqual(
      [claim.slice(0, 4), claim.slice(4)].map((half) => poseidon.hash(half)),
    );
    expect(mtp.existence).toBe(true);
    expect(await holds(issuerData.state.claimsTreeRoot, mtp, issued.hIndex, issued.hValue)).toBe(true);
    expect([stateOf(issuerData.state), fromHex(issuerData.state.value)]).toEqual([
      issued.state,
      issued.state,
    ]);
    expect(claim[4]).toBe(issued.nonce);
    expect(issued.nonce).toBeGreaterThan(2n ** 53n);
    expect(issued.credential).toContain(`"revocationNonce": ${issued.nonce},`);
  }
});

test('overlapping revocations all land, in the tree that js-merkletree builds', async () => {
  const net = await iden3Devnet();
  const nonces = Array.from({ length: 30 }, (_, i) => BigInt(i) ** 13n + BigInt(i));
  await Promise.all([...nonces, ...nonces].map(net.revoke));
  const tree = new Merkletree(new InMemoryDB(new Uint8Array(1)), true, 40);
  for (const nonce of nonces) await tree.add(nonce, 0n);
  expect(net.roots().revocations).toBe((await tree.root()).bigInt());
});

test('an honest endpoint proves revocation and its absence by both routes', async () => {
  const { net, kept, revoked, status, node, walk } = await issuerWithRevocations();
  for (const issued of [kept, revoked]) {
    const { issuer, mtp } = await status(issued);
    expect([stateOf(issuer), fromHex(issuer.state)]).toEqual([net.state(), net.state()]);
    expect(mtp.existence).toBe(issued === revoked);
    expect(await holds(issuer.revocationTreeRoot, mtp, issued.nonce, 0n)).toBe(true);
  }
  expect(await walk(revoked.nonce)).toEqual([revoked.nonce, 0n, 1n]);
  const unknown = await node(5n);
  expect([unknown.status, await unknown.json()]).toEqual([404, { status: 'not found' }]);
});

test.each(['wrong-value', 'false-absence'] as const)(
  '%s denies a revocation under the true state',
  async (fault) => {
    const { net, endpoint, revoked, status, walk } = await issuerWithRevocations();
    endpoint.fault = fault;
    const { issuer, mtp } = await status(revoked);
    expect([stateOf(issuer), mtp.existence]).toEqual([net.state(), false]);
    expect(await holds(issuer.revocationTreeRoot, mtp, revoked.nonce, 0n)).toBe(false);
    expect(await walk(revoked.nonce)).toBe('wrong hash');
  },
);

test('omit-key leaves out the proof, and the leaf', async () => {
  const { endpoint, revoked, status, walk } = await issuerWithRevocations();
  endpoint.fault = 'omit-key';
  expect(Object.keys(await status(revoked))).toEqual(['issuer']);
  expect(await walk(revoked.nonce)).toBe(404);
});

test('old-root soundly proves the state before the last revocation', async () => {
  const { net, endpoint, revoked, before, status, walk } = await issuerWithRevocations();
  await net.revoke(revoked.nonce);
  endpoint.fault = 'old-root';
  const { issuer, mtp } = await status(revoked);
  expect([stateOf(issuer), mtp.existence]).toEqual([before, false]);
  expect(await holds(issuer.revocationTreeRoot, mtp, revoked.nonce, 0n)).toBe(true);
  expect(await walk(revoked.nonce)).toBe('wrong hash');
});

test('baseUrl sets where a credential points', async () => {
  const net = await iden3Devnet({ baseUrl: 'http://127.0.0.1:1/a/' });
  const idOf = async (options) => JSON.parse((await net.issue(options)).credential).credentialStatus.id;
  expect(await idOf({ nonce: 9 })).toMatch(/^http:\/\/127\.0\.0\.1:1\/a\/v1\/did%3A.*\/status\/9$/);
  const id = await idOf({ status: 'rhs', baseUrl: 'http://127.0.0.1:2' });
  expect(id).toBe(`http://127.0.0.1:2/node?state=${toHex(net.state())}`);
});

test('bad input is refused by name and changes nothing, and a closed devnet takes no change', async () => {
  const net = await iden3Devnet();
  const state = await net.revoke(1n);
  const refusals: [() => Promise<unknown>, RegExp][] = [
    [() => iden3Devnet({ claims: [[1]] as any }), /claims\[0\]/],
    [() => iden3Devnet({ baseUrl: 'node-1' }), /baseUrl/],
    [() => net.issue({ status: 'chain' as any }), /status/],
    [() => net.revoke(2n ** 64n), /nonce/],
    [() => net.revoke(2n ** 50n + 1n), /40 levels/],
  ];
  for (const [call, message] of refusals) {
    await expect(call()).rejects.toMatchObject({
      code: 'INVALID_INPUT',
      message: expect.stringMatching(message),
    });
  }
  expect(net.state()).toBe(state);
  net.close();
  await expect(net.issue()).rejects.toMatchObject({ code: 'CLOSED' });
});
