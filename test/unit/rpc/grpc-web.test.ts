import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { callNode, decodeCbor } from '../../../src/systems/oasis/rpc.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { origin, poolOf } from './support.js';

const TEXT = { 'content-type': 'application/grpc-web-text+proto' };
const BINARY = { 'content-type': 'application/grpc-web+proto' };
const frame = (flag, text) => Buffer.concat([Buffer.of(flag, 0, 0, 0, text.length), Buffer.from(text)]);
const DATA = frame(0, 'hello');
const OK = frame(0x80, 'grpc-status: 0\r\n');
const WHOLE = Buffer.concat([DATA, OK]);
const HELLO = toHex(Buffer.from('hello'));

function call(body, headers, status = 200, endpoint = origin(0)) {
  const { ask } = poolOf([() => new Response(body, { status, headers })], { endpoints: [endpoint] });
  return ask((link) => callNode(link, 'Consensus/GetLatestHeight').then(toHex));
}

describe('replies', () => {
  it('may be padded wherever the proxy flushed', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.nat(WHOLE.length)), async (cuts) => {
        const ends = [...cuts.sort((a, b) => a - b), WHOLE.length];
        const pieces = ends.map((end, i) => WHOLE.subarray(ends[i - 1] ?? 0, end).toString('base64'));
        expect(await call(pieces.join(''), TEXT)).toBe(HELLO);
      }),
    ));

  it.each([
    ['binary', WHOLE, BINARY],
    ['ended by a new line', `${WHOLE.toString('base64')}\r\n`, TEXT],
    ['terse in their trailers', Buffer.concat([DATA, frame(0x80, 'Grpc-Status:0')]), BINARY],
    ['OK in the headers alone', DATA, { ...BINARY, 'grpc-status': '0' }],
  ])('may be %s', async (_, body, headers) => expect(await call(body, headers)).toBe(HELLO));

  it.each([
    ['binary', WHOLE, BINARY],
    ['text', WHOLE.toString('base64').replace(/=+$/, ''), TEXT],
  ])('in %s that are cut anywhere are worth a retry', async (_, body, headers) => {
    for (let length = 0; length < body.length; length++) {
      const error = await call(body.slice(0, length), headers);
      expect([length, error.code, error.details.final]).toEqual([length, 'UNAVAILABLE', undefined]);
    }
  });

  it.each([
    ['two messages', Buffer.concat([DATA, WHOLE]), BINARY, 'unexpected frame'],
    ['a frame after the trailers', Buffer.concat([OK, DATA]), BINARY, 'unexpected frame'],
    ['compression', Buffer.concat([frame(1, 'x'), OK]), BINARY, 'unexpected frame'],
    ['a length of 4 GiB', Buffer.of(0, 255, 255, 255, 255), BINARY, 'cut short'],
    ['no message', OK, BINARY, 'no answer'],
    ['a web page', '<html>', { 'content-type': 'text/html' }, 'gRPC-web proxy'],
    ['text that is not base64', '<html>', TEXT, 'base64'],
    ['an error after a message', Buffer.concat([DATA, frame(0x80, 'grpc-status: 13')]), BINARY, 'status 13'],
    ['an error in UTF-8', null, { 'grpc-status': '14', 'grpc-message': 'caf%C3%A9 100%' }, '(café 100%)'],
    ['an error with bad details', null, { 'grpc-status': '14', 'grpc-status-details-bin': '!' }, 'status 14'],
  ])('with %s are refused by name', async (_, body, headers, words) => {
    const message = expect.stringContaining(words);
    expect(await call(body, headers)).toMatchObject({ code: 'UNAVAILABLE', message });
  });
});

it.skipIf(!hasVectors)("sends the bytes that Oasis's own client sends", async () => {
  const { cases } = vector('oasis/grpc-web-requests.json');
  const { ask, calls } = poolOf([() => new Response(WHOLE, { headers: BINARY })]);
  for (const { path, frame } of cases) {
    const cbor = Buffer.from(frame, 'hex').subarray(5);
    const argument = cbor.length ? decodeCbor(cbor) : undefined;
    await ask((link) => callNode(link, path.replace('/oasis-core.', ''), argument));
  }
  expect(calls).not.toEqual([]);
  expect(calls.map(({ url, init }) => [url, init.body])).toEqual(
    cases.map(({ path, text_body }) => [origin(0) + path, text_body]),
  );
});

describe("the Go server's reply to", () => {
  const file = new URL('../../fixtures/oasis/go-exchanges.json', import.meta.url);
  const refusals = {
    'wrong namespace': 'bad namespace',
    'unsupported proof version': 'unsupported proof version',
    'unknown runtime': 'runtime/registry',
    'method not allowed': 'HTTP 404',
  };

  for (const { name, response } of JSON.parse(readFileSync(file, 'utf8')).exchanges) {
    const { status, headers } = response;
    const body = Buffer.from(response.body, 'hex');
    if (name in refusals) {
      it(`${name} is unusable`, async () => {
        const message = expect.stringContaining(refusals[name]);
        expect(await call(body, headers, status)).toMatchObject({ code: 'UNAVAILABLE', message });
      });
    } else if (headers['grpc-status']) {
      it(`${name} is PRUNED, by its details or by its words`, async () => {
        // Parts of a path are scrubbed from messages as possible keys, and must not hide the words.
        const endpoint = `${origin(0)}/node/root/version/block`;
        for (const hidden of ['grpc-message', 'grpc-status-details-bin']) {
          const error = await call(body, { ...headers, [hidden]: '' }, status, endpoint);
          expect([hidden, error.code]).toEqual([hidden, 'PRUNED']);
        }
      });
    } else {
      it(`${name} is CBOR`, async () => {
        expect(decodeCbor(Buffer.from(await call(body, headers, status), 'hex'))).toBeTruthy();
      });
    }
  }
});
