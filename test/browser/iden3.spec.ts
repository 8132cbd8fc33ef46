import { pageProblems, workerReplies } from './support/client.js';
import { storedRecords } from './support/database.js';
import { expect, test, type Tab } from './support/fixtures.js';

/** An issuer with some revocations behind it, served over HTTP. */
async function startIssuer(serve) {
  const { iden3Devnet } = await import('merklight/devnet');
  const net = await iden3Devnet();
  const endpoint = net.endpoint();
  await Promise.all(Array.from({ length: 40 }, (_, i) => net.revoke(i * 7919)));
  return { net, endpoint, server: await serve(endpoint.handler) };
}

/** A wallet call with the default engine and store, which may reach `origin` alone. */
const call = (tab: Tab, name: string, credential: string, origin: string, options: object) =>
  tab.evaluate(
    async ({ load }, { name, credential, origin, options }) => {
      const allowUrl = (url: URL) => url.origin === origin;
      return (await load('merklight/iden3'))[name](credential, { ...options, allowUrl });
    },
    { name, credential, origin, options },
  );

for (const status of ['issuer', 'rhs'] as const) {
  test(`${status}: issue, check, revoke, catch the lies, check again, and need no request after a reload`, async ({
    tab,
    serve,
  }) => {
    const { net, endpoint, server } = await startIssuer(serve);
    const { credential, nonce, state: issuedIn } = await net.issue({ status, baseUrl: server.url });
    const check = (state: bigint) => call(tab, 'checkRevocation', credential, server.url, { state });
    const include = (state: bigint) =>
      call(tab, 'checkCredential', credential, server.url, { state, endpoints: [server.url] });

    expect(nonce).toBeGreaterThan(2n ** 53n);
    expect((await include(issuedIn)).established).toContain('claim-inclusion');
    const fresh = await check(issuedIn);
    expect(fresh).toMatchObject({ revoked: false, nonce, state: issuedIn });
    expect(fresh.established).toContain('revocation-status');
    expect(fresh.notEstablished).toContain('state-is-latest');

    const revokedIn = await net.revoke(nonce);
    for (const fault of ['wrong-value', 'false-absence', 'old-root', 'omit-key'] as const) {
      endpoint.fault = fault;
      const code = fault === 'omit-key' && status === 'rhs' ? 'UNAVAILABLE' : 'INVALID_PROOF';
      await expect(check(revokedIn), fault).rejects.toMatchObject({ code });
    }
    endpoint.fault = null;
    expect(await check(revokedIn)).toMatchObject({ revoked: true, nonce, state: revokedIn });
    expect(await include(revokedIn)).toMatchObject({ nonce, state: revokedIn });
    expect(await workerReplies(tab)).toBeGreaterThan(0);
    expect(await storedRecords(tab)).not.toEqual([]);
    expect(await pageProblems(tab)).toEqual([]);

    const requests = server.requests();
    await tab.reload();
    expect((await check(revokedIn)).revoked).toBe(true);
    expect((await check(issuedIn)).revoked).toBe(false);
    expect((await include(revokedIn)).established).toContain('claim-inclusion');
    expect(server.requests()).toBe(requests);
    expect(await workerReplies(tab)).toBeGreaterThan(0);
    expect(await pageProblems(tab)).toEqual([]);
    net.close();
  });
}
