import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseEndpoint, parseEndpoints, urlAt } from '../../../src/rpc/endpoint.js';
import { callNode } from '../../../src/systems/oasis/rpc.js';
import { origin, poolOf } from './support.js';

const KEY = 'Zq7SeCrEt9xKeY42';
const url = origin(0);
const everything = (value) => inspect(value, { depth: null, showHidden: true }).toLowerCase();
const grpcError = (text) =>
  new Response(null, { headers: { 'grpc-status': '16', 'grpc-message': encodeURIComponent(text) } });

describe.each([
  ['path', `${url}/v2/${KEY}`],
  ['path, behind a name', `${url}/app:${KEY}`],
  ['query', `${url}/?apikey=${KEY}`],
  ['query, escaped', `${url}/?apikey=${KEY}%3D%3D`],
  ['user name', url.replace('//', `//${KEY}@`)],
  ['password', url.replace('//', `//me:${KEY}@`)],
  ['header', { url, headers: { Authorization: `Bearer ${KEY}` } }],
  ['header, in a list', { url, headers: { 'X-Auth': `key="${KEY}", v=1` } }],
])('an API key in the %s', (_, endpoint) => {
  it.each([
    ['fetch quotes it', (call) => Promise.reject(new Error(call.url, { cause: new Error(KEY) }))],
    ['the server quotes it', () => grpcError(`bad key ${KEY}`)],
    ['the server quotes it in lower case', () => grpcError(`bad key ${KEY.toLowerCase()}`)],
    ['the quote is cut at our limit', () => grpcError('.'.repeat(150) + KEY)],
    ['the body quotes it', () => new Response(KEY, { status: 401 })],
  ])('is in no error, event or statistic when %s', async (_, handler) => {
    const { ask, events, pool } = poolOf([handler], { endpoints: [endpoint] });
    const error = await ask((link) => callNode(link, 'Consensus/GetLatestHeight'));
    expect([error.code, events.length]).toEqual(['UNAVAILABLE', 1]);
    expect(everything([error, events, pool.peers[0].stats()])).not.toContain(KEY.slice(0, 8).toLowerCase());
  });
});

it.each([`ftp://127.0.0.1/${KEY}`, `localhost/${KEY}`, 7, null, { url, headers: { key: `${KEY}\n!` } }])(
  'refuses the endpoint %j without quoting it',
  async (option) => {
    const error = await (async () => parseEndpoints({ endpoints: [option] }))().catch((e) => e);
    expect(error).toMatchObject({ code: 'INVALID_INPUT', message: expect.stringContaining('endpoints[0]') });
    expect(everything(error)).not.toContain(KEY.toLowerCase());
  },
);

it('keeps the path and query of a pasted URL, and tells endpoints of one origin apart', () => {
  const endpoints = parseEndpoints({ endpoints: [` ${url}/a/?k=1#x\n`, new URL(`${url}/b`), origin(1)] });
  expect(urlAt(endpoints[0], '/Call')).toBe(`${url}/a/Call?k=1`);
  expect(endpoints.map((endpoint) => endpoint.label)).toEqual([`${url} #1`, `${url} #2`, origin(1)]);
});

it('makes foreign text plain', () => {
  expect(parseEndpoint(url, 'url').scrub('a\x1b[2J\r\nb\u202ec')).toBe('a [2J b c');
});

it('sends user and password as a header, and follows no redirect', async () => {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push([request.url, request.headers.authorization]);
    response.writeHead(307, { location: '/elsewhere', connection: 'close' }).end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const endpoints = [`http://me:p%40ss@127.0.0.1:${server.address().port}/rpc`];
  const options = { endpoints, fetch: undefined, retries: 2, deadlineMs: 50_000, requestTimeoutMs: 50_000 };
  expect((await poolOf([], options).ask()).message).toContain('redirect');
  expect(seen).toEqual([['/rpc', `Basic ${btoa('me:p@ss')}`]]);
});
