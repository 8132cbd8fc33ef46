import { afterAll, describe, expect, it, vi } from 'vitest';
import { iden3Devnet } from '../../../src/devnet/iden3/index.js';
import { inlineEngine } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { checkRevocation } from '../../../src/systems/iden3/index.js';
import { hasVectors, vector } from '../../support/vectors.js';

const engine = inlineEngine();
const net = await iden3Devnet();
const honest = net.endpoint();
afterAll(net.close);
for (const nonce of [1, 2, 3, 12, 28]) await net.revoke(nonce);

const check = (credential, options = {}) =>
  checkRevocation(credential, { state: net.state(), fetch: net.fetch, engine, ...options });
const withStatus = (id, type = 'SparseMerkleTreeProof', rest = {}) => ({
  issuer: net.did,
  credentialStatus: { id, type, revocationNonce: 12, ...rest },
});
const statusUrl = (base) => `${base}/v1/${net.did}/claims/revocation/status/12`;
const notFound = () =>
  vi.fn<(url: string, init: object) => Promise<Response>>(async () => new Response('', { status: 404 }));

describe.skipIf(!hasVectors)('the vectors', () => {
  it('accepts each status reply for its own state only', async () => {
    for (const { response } of vector('iden3/revocation-status.json').cases) {
      const type = response.body ? 'Iden3commRevocationStatusV1.0' : 'SparseMerkleTreeProof';
      const credential = withStatus('https://issuer.invalid/status', type);
      const fetch = async () => Response.json(response);
      const state = `0x${(response.body ?? response).issuer.state}`;
      expect(await check(credential, { state, fetch })).toMatchObject({ revoked: false });
      await expect(check(credential, { fetch })).rejects.toMatchObject({
        details: { reason: 'STATE_MISMATCH' },
      });
    }
  });

  it('proves an empty genesis tree, which no service knows, from the credential', async () => {
    const { credential } = vector('iden3/credentials.json').cases[1];
    const state = `0x${credential.proof[0].issuerData.state.value}`;
    const fetch = notFound();
    expect(await check(credential, { state, fetch })).toMatchObject({ revoked: false });
    expect(fetch.mock.calls[0]![0]).toBe(
      `${new URL(credential.credentialStatus.id).origin}/node/${state.slice(2)}`,
    );
    const endpoints = ['https://a.invalid', 'https://b.invalid'];
    expect(await check(credential, { state, fetch, endpoints })).toMatchObject({ revoked: false });
    await expect(check(credential, { fetch })).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  });
});

describe.each(['issuer', 'rhs'] as const)('a status from the %s', (status) => {
  it('follows a revocation, and needs no request after a reload', async () => {
    const { credential, nonce } = await net.issue({ status });
    const store = memoryStore();
    for (const revoked of [false, true]) {
      expect(await check(credential, { store })).toMatchObject({ revoked, nonce, state: net.state() });
      const before = honest.requests;
      expect(await check(JSON.parse(credential), { store })).toMatchObject({ revoked, nonce });
      expect(honest.requests).toBe(before);
      await net.revoke(nonce);
    }
  });

  it.each([
    ['wrong-value', 'INVALID_PROOF'],
    ['false-absence', 'INVALID_PROOF'],
    ['old-root', 'INVALID_PROOF'],
    ['omit-key', status === 'rhs' ? 'UNAVAILABLE' : 'INVALID_PROOF'],
    ['slow', 'UNAVAILABLE'],
    ['garbage', 'UNAVAILABLE'],
    ['endless', 'LIMIT_EXCEEDED'],
    ['down', 'UNAVAILABLE'],
    ['rate-limited', 'UNAVAILABLE'],
  ] as const)('that is %s is %s alone, and harmless beside an honest one', async (fault, code) => {
    const { url } = net.endpoint({ fault });
    const { credential, nonce } = await net.issue({ status, baseUrl: url });
    await net.revoke(nonce);
    const limits = { retries: 0, ...(fault === 'slow' && { requestTimeoutMs: 20 }) };
    await expect(check(credential, { limits })).rejects.toMatchObject({ code });
    expect(await check(credential, { endpoints: [url, honest.url] })).toMatchObject({ revoked: true });
  });
});

describe('checkRevocation', () => {
  it('takes the state from a trust source, and says what it established', async () => {
    const state = { name: 'registry', latest: async () => ({ root: net.state() }) };
    const result = await check(withStatus(statusUrl(honest.url)), { state });
    expect(result).toMatchObject({ revoked: true, trust: 'registry', state: net.state() });
    expect(result.established).toEqual(['state-equation', 'revocation-status']);
    expect(result.notEstablished).toContain('state-is-latest');
  });

  it('never resumes one issuer’s stored head for another', async () => {
    const options = { store: memoryStore(), endpoints: [honest.url] };
    const source = (root, height) => ({ name: 'registry', id: 'registry', latest: () => ({ root, height }) });
    const ours = withStatus(honest.url, undefined, { revocationNonce: 77 });
    const other = {
      ...ours,
      issuer: 'did:polygonid:polygon:amoy:2qV7YACbSYpvuXySSqhBd6E4XAxzLE5kYmPqwxuvwD',
    };
    const before = net.state();
    await check(other, { ...options, state: source(before, 9) });
    await net.revoke(77);
    expect(await check(ours, { ...options, state: source(net.state(), 2) })).toMatchObject({ revoked: true });
    expect(await check(ours, { ...options, state: source(before, 1) })).toMatchObject({ revoked: true });
  });

  it('refuses invented roots under the trusted state’s name', async () => {
    const { issuer } = await (await net.fetch(statusUrl(honest.url))).json();
    const fetch = async () =>
      Response.json({
        issuer: { ...issuer, revocationTreeRoot: null },
        mtp: { existence: false, siblings: [] },
      });
    const failure = { code: 'INVALID_PROOF', details: { reason: 'BAD_STATE' } };
    await expect(check(withStatus(statusUrl(honest.url)), { fetch })).rejects.toMatchObject(failure);
  });

  it('falls back on statusIssuer', async () => {
    const statusIssuer = withStatus(statusUrl(honest.url)).credentialStatus;
    const { url } = net.endpoint({ fault: 'omit-key' });
    const credential = withStatus(url, 'Iden3ReverseSparseMerkleTreeProof', { statusIssuer });
    expect(await check(credential)).toMatchObject({ revoked: true });
  });

  it('tells onStatus which endpoints failed on the way to an answer', async () => {
    const { url } = net.endpoint({ fault: 'wrong-value' });
    const onStatus = vi.fn();
    const result = await check(withStatus(url), { endpoints: [url, honest.url], onStatus });
    expect(result.revoked).toBe(true);
    expect(onStatus.mock.calls).toMatchObject([
      [{ type: 'endpoint', health: 'set-aside', error: { code: 'INVALID_PROOF' } }],
    ]);
    expect(url).toContain(onStatus.mock.calls[0]![0].endpoint);
    await expect(check(withStatus(url), { onStatus: 1 })).rejects.toThrow(/onStatus must be/);
  });

  it('names limits.maxResponseBytes only when raising it would help', async () => {
    const fetch = async () => new Response(new Uint8Array(70_000));
    const ask = (limits) => check(withStatus('https://a.invalid'), { fetch, limits });
    await expect(ask({})).rejects.toThrow('65536 bytes (the most for this request)');
    await expect(ask({ maxResponseBytes: 100 })).rejects.toThrow('100 bytes (limits.maxResponseBytes)');
  });

  it('reads a missing nonce as 0 only if the core claim agrees', async () => {
    const credential = withStatus(honest.url, undefined, { revocationNonce: undefined });
    const ask = (coreClaim?) => check({ ...credential, proof: { coreClaim } }, { endpoints: [honest.url] });
    expect(await ask('00'.repeat(256))).toMatchObject({ nonce: 0n, revoked: false });
    await expect(ask('01'.repeat(256))).rejects.toThrow(/revocationNonce/);
    await expect(ask()).rejects.toThrow(/revocationNonce/);
  });

  it('reads an on-chain status only through endpoints', async () => {
    const credential = withStatus(net.did, 'Iden3OnchainSparseMerkleTreeProof2023');
    await expect(check(credential)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    expect(await check(credential, { endpoints: [honest.url] })).toMatchObject({ revoked: true });
  });

  it('refuses a rounded nonce that no claim restores', async () => {
    const credential = withStatus(honest.url, undefined, { revocationNonce: 2 ** 60 });
    await expect(check(credential)).rejects.toThrow(/lost digits/);
  });

  it('sends an agent every digit of the nonce, and no cookies', async () => {
    const fetch = notFound();
    const revocationNonce = 2n ** 64n - 1n;
    const credential = withStatus('https://issuer.invalid', 'Iden3commRevocationStatusV1.0', {
      revocationNonce,
    });
    await expect(check(credential, { fetch })).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    const init = fetch.mock.calls[0]![1] as { body: string };
    expect(init).toMatchObject({ method: 'POST', credentials: 'omit', redirect: 'manual' });
    expect(init.body).toContain(`"revocation_nonce":${revocationNonce}}`);
    expect(JSON.parse(init.body).to).toBe(net.did);
  });
});

describe('status URLs, with a fetch that reaches nothing', () => {
  async function isAsked(url, allowUrl?) {
    const fetch = notFound();
    const error = await check(withStatus(url), { fetch, allowUrl }).catch((failure) => failure);
    const asked = fetch.mock.calls.length > 0;
    expect(error).toMatchObject(asked ? { code: 'UNAVAILABLE' } : { details: { reason: 'URL_REFUSED' } });
    return asked;
  }

  it.each(['data:,{}', 'ftp://a.invalid', '/status', 'https://me:pw@a.invalid', 7])(
    'never asks %s',
    async (url) => {
      expect(await isAsked(url, () => true)).toBe(false);
    },
  );

  it.each([
    'localhost.',
    'a.localhost',
    '127.1',
    '0x7f000001',
    '[::1]',
    '[::ffff:127.0.0.1]',
    '10.0.0.1',
    '192.168.0.2',
    'printer',
    'a.local',
  ])('asks %s only if allowUrl admits it', async (host) => {
    expect(await isAsked(`http://${host}/`)).toBe(false);
    expect(await isAsked(`http://${host}/`, () => true)).toBe(true);
  });

  it('lets allowUrl refuse a public host', async () => {
    expect(await isAsked('https://a.invalid')).toBe(true);
    expect(await isAsked('https://a.invalid', async ({ host }) => host === 'b.invalid')).toBe(false);
  });

  it('follows no redirect', async () => {
    const fetch = async () => Response.redirect('https://b.invalid');
    await expect(check(withStatus('https://a.invalid'), { fetch })).rejects.toThrow(/redirect/);
  });
});
