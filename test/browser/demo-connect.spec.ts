// The form for one's own endpoints, against a devnet that is served on loopback.
import { oasisDevnet } from '../../src/devnet/index.js';
import { expect, expectAccessible, test, walletOn } from './support/demo.js';
import { serveHandler } from './support/serve.js';

const KEY = 'k3y-0f-mine';

test('proves a balance from pasted endpoints and a checkpoint, and shows no API key', async ({ page }) => {
  const net = oasisDevnet({ accounts: true });
  const { height, hash } = net.checkpoint();
  const digits = Buffer.from(hash).toString('hex');
  net.skip(1000);
  net.changeValidators();
  const paths: string[] = [];
  const rude = new Response(null, {
    headers: {
      'access-control-allow-origin': '*',
      'access-control-allow-headers': 'content-type,x-grpc-web',
      'access-control-expose-headers': 'grpc-status,grpc-message',
      'grpc-status': '7',
      'grpc-message': `<b>${KEY}</b> is over its quota`,
    },
  });
  const { handler } = net.endpoint();
  const servers = await Promise.all([
    serveHandler(() => rude.clone()),
    serveHandler(net.endpoint({ fault: 'wrong-value' }).handler),
    serveHandler((request) => (paths.push(request.url), handler(request))),
  ]);
  const [refuser, liar, honest] = servers.map(({ url }) => url);
  const wallet = walletOn(page);
  const field = (name: string) => page.getByRole('textbox', { name, exact: true });
  const connect = async (values: Record<string, string>) => {
    for (const [name, value] of Object.entries(values)) await field(name).fill(value);
    await wallet.press('Connect');
  };

  try {
    await page.goto('./#/connect');
    await expect(field('Endpoints')).toBeEmpty();
    await connect({});
    await expect(field('Endpoints')).toBeFocused();
    await expect(field('Endpoints')).toHaveAccessibleDescription(/at least one endpoint/);
    await expectAccessible(page);
    for (const [name, value, problem] of [
      ['Endpoints', `${honest}\nnode.invalid/${KEY}`, /^Endpoint 2 must start with https/],
      ['Endpoints', `http://node.invalid/${KEY}`, /^Endpoint 1 needs https/],
      ['Endpoints', `${refuser}/${KEY},${liar}\n --endpoint "${honest}/${KEY}?key=${KEY}"\n`, /^Oasis nodes/],
      ['Checkpoint', digits, /as HEIGHT:HASH/],
      ['Checkpoint', `${height}:${digits.slice(1)}`, /64 hex digits, and this has 63/],
      ['Days of trust', 'a week', /^Give a number of days/],
      ['Address', net.address('alice').replace(/.$/, 'x'), /checksum/],
    ] as const) {
      await connect({ [name]: value });
      await expect(field(name)).toHaveAccessibleDescription(problem);
    }
    expect(servers.map((server) => server.requests())).toEqual([0, 0, 0]);

    await connect({
      Checkpoint: `${height}:0x${digits}\nAt least 2 of 3 endpoints agree.`,
      'Days of trust': '12',
      Address: ` ${net.address('alice')} `,
    });
    await expect(wallet.balance).toHaveText('1,000 tokens');
    await expect(wallet.card).toBeFocused();
    await expect(wallet.claim).toHaveText('1,001,000 tokens');
    await expect(wallet.tree).toHaveAccessibleName(/Changed here/);
    await expect(wallet.sync).toContainText('Crossed 1,002 blocks from the checkpoint');
    await expect(wallet.endpoint(new URL(liar).host)).toContainText('Set aside');
    await expect(wallet.endpoint(new URL(refuser).host)).toContainText('<b>***</b> is over its quota');
    expect(paths.at(-1)).toContain(`/${KEY}/oasis-core`);
    expect(page.url() + (await page.content())).not.toContain(KEY);
    await expectAccessible(page);

    net.transfer({ from: 'alice', to: 'bob', amount: 10n ** 9n });
    await field('Watch any address').fill(net.address('bob'));
    await wallet.press('Watch');
    await expect(wallet.balance).toHaveText('251 tokens');

    await wallet.press('Disconnect');
    await connect({ Endpoints: honest, Checkpoint: `{"checkpoint":"${height}:${'AB'.repeat(32)}"}` });
    await expect(wallet.balance).toHaveText('INVALID_PROOF');
    await expect(wallet.proven).toContainText('checkpoint');
    await wallet.press('Disconnect');
  } finally {
    net.close();
    await Promise.all(servers.map((server) => server.close()));
  }
});
