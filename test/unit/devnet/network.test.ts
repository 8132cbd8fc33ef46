import { expect, onTestFinished, test, vi } from 'vitest';
import { type Fault, oasisDevnet } from '../../../src/devnet/index.js';
import { requestInit, wireRequest } from '../../interop/support/oasis-wire.js';

const request = wireRequest('Consensus/GetLatestHeight');

function setUp(fault: Fault | null = null) {
  const net = oasisDevnet();
  const endpoint = net.endpoint({ fault });
  const send = (init?: RequestInit) =>
    net.fetch(endpoint.url + request.path, { ...requestInit(request), ...init });
  return { net, endpoint, send };
}

test('fetch routes by origin, whatever the path starts with, and rejects other URLs', async () => {
  const { net, endpoint } = setUp('down');
  const other = net.endpoint();
  const response = await net.fetch(new Request(`${other.url}/api-key${request.path}`, requestInit(request)));
  expect(response.status).toBe(200);
  expect([endpoint.requests, other.requests]).toEqual([0, 1]);
  await expect(net.fetch('http://node-3.devnet.invalid')).rejects.toThrow('not an endpoint of this devnet');
});

test('a preflight gets the documented CORS policy and is not counted', async () => {
  const { endpoint } = setUp('down');
  const origin = 'http://wallet.invalid';
  const response = await endpoint.handler(
    new Request(endpoint.url, { method: 'OPTIONS', headers: { origin } }),
  );
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'access-control-allow-origin': origin,
    'access-control-allow-headers': 'content-type,x-grpc-web,x-user-agent',
    'access-control-expose-headers': 'grpc-status,grpc-message,grpc-status-details-bin',
  });
  expect(endpoint.requests).toBe(0);
});

test('the fault can change between requests', async () => {
  const { endpoint, send } = setUp('down');
  expect((await send()).status).toBe(503);
  endpoint.fault = 'rate-limited';
  const limited = await send();
  expect([limited.status, limited.headers.get('retry-after')]).toEqual([429, '1']);
  endpoint.fault = 'garbage';
  expect(await (await send()).text()).not.toContain('grpc-status');
  endpoint.fault = null;
  expect(await (await send()).text()).toContain('grpc-status:0');
});

test('an aborted request never reaches the endpoint', async () => {
  const { endpoint, send } = setUp();
  await expect(send({ signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
  expect(endpoint.requests).toBe(0);
});

test('a slow endpoint waits for an abort or for close', async () => {
  const { net, send } = setUp('slow');
  const pending = send();
  await expect(send({ signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'TimeoutError' });
  net.close();
  await expect(pending).rejects.toThrow('closed');
  await expect(send()).rejects.toThrow('closed');
});

test('an endless body flows until it is aborted', async () => {
  const controller = new AbortController();
  const reader = (await setUp('endless').send({ signal: controller.signal })).body!.getReader();
  for (let size = 0; size < 4_000_000;) size += (await reader.read()).value!.length;
  controller.abort();
  await expect(reader.read()).rejects.toMatchObject({ name: 'AbortError' });
});

test('an endless body does not starve a deadline', async () => {
  const response = await setUp('endless').send({ signal: AbortSignal.timeout(20) });
  await expect(response.body!.pipeTo(new WritableStream())).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('blocks advance on a timer until close', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const net = oasisDevnet({ blockTimeMs: 100 });
  const { root, height, time } = net.head();
  vi.advanceTimersByTime(350);
  net.close();
  vi.advanceTimersByTime(350);
  expect(net.head()).toEqual({ root, height: height + 3n, time: time + 300 });
  expect(() => net.commit()).toThrow(expect.objectContaining({ code: 'CLOSED' }));
});
