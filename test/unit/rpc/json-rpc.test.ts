import { expect, it } from 'vitest';
import { parseEndpoint } from '../../../src/rpc/endpoint.js';
import { callJsonRpc } from '../../../src/rpc/json-rpc.js';
import type { Link } from '../../../src/rpc/pool.js';

function call(status: number, body: string) {
  const endpoint = parseEndpoint('http://127.0.0.1/secret-key', 'url');
  const link = { endpoint, request: async () => ({ status, body: Buffer.from(body) }) };
  return callJsonRpc(link as unknown as Link, 'ping', []);
}

it('returns a result, even a null one', async () => {
  expect(await call(200, '{"result":7}')).toBe(7);
  expect(await call(200, '{"result":null,"error":null}')).toBeNull();
});

it.each([
  [500, '{"error":{"code":-32603,"message":"Oops","data":"secret-key\\u001b"}}', 'Oops: *** )', undefined],
  [200, '{"error":{"code":-32601,"message":"No method"}}', 'No method', true],
  [200, '<html>', 'not JSON-RPC', undefined],
  [200, '{}', 'not JSON-RPC', undefined],
  [404, '{"result":7}', 'HTTP 404', true],
])('names the failure of %i %s', async (status, body, words, final) => {
  const error = await call(status, body).catch((caught) => caught);
  expect(error).toMatchObject({ code: 'UNAVAILABLE', message: expect.stringContaining(words) });
  expect(error).toHaveProperty('details', final ? { final } : {});
});
