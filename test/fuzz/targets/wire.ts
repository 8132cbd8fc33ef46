import { base64 } from '@scure/base';
import { equalBytes, utf8 } from '../../../src/common/bytes.js';
import { ProtoMessage } from '../../../src/common/protobuf-reader.js';
import { messageField, textField, varintField } from '../../../src/common/protobuf-writer.js';
import { retryAfterMs } from '../../../src/rpc/http.js';
import { queryStore } from '../../../src/systems/cosmos/rpc.js';
import { call } from '../../../src/systems/ethereum/rpc.js';
import { callNode } from '../../../src/systems/oasis/rpc.js';
import { cbor, grpcFrame, json, protobuf } from '../support/codecs.js';
import { encoded, join } from '../support/edit-bytes.js';
import { asInPool, check, checkSame, draw, linkTo, oracle, parser } from '../support/target.js';

const grpcWeb = parser(() => {
  const details = messageField(3, messageField(2, cbor.encode({ module: 'consensus', code: 3 })));
  const failure = `grpc-status: 2\r\ngrpc-message: no%20block%1b\r\ngrpc-status-details-bin: ${base64.encode(details)}\r\n`;
  const [text, binary] = ['-text', ''].map(
    (mode) => new Headers({ 'content-type': `application/grpc-web${mode}` }),
  );
  return async (mutator) => {
    const trailers = mutator.cheats(3) ? failure : 'grpc-status:0\r\n';
    let frames = [
      grpcFrame(0, utf8('answer')),
      grpcFrame(0x80, utf8(mutator.oneIn(2) ? mutator.text(trailers, failure) : trailers)),
    ];
    if (mutator.oneIn(4)) frames = mutator.list(frames);
    const sent = mutator.oneIn(2) ? mutator.bytes(join(frames)) : join(frames);
    if (mutator.oneIn(4)) {
      const body = utf8(mutator.text(frames.map((each) => encoded(each, 'base64')).join('')));
      return callNode(
        linkTo(() => mutator.note({ headers: text, body })),
        'Service/Method',
      );
    }
    const message = await callNode(
      linkTo(() => mutator.note({ headers: binary, body: sent })),
      'Service/Method',
    );
    check(
      equalBytes(grpcFrame(0, message), sent.subarray(0, 5 + message.length)),
      'It is not the first frame.',
    );
  };
});

const jsonRpc = parser(() => {
  const response = { code: 0, log: '', value: 'AQ==' };
  const answer = json.encode({ jsonrpc: '2.0', id: 1, result: { response } });
  const refusals = [
    { error: { code: -32603, message: 'Internal error', data: 'lowest height is 5' } },
    { error: { code: -32602, message: 'missing trie node \x1b[2J' } },
    { result: { response: { code: 18, log: 'no such store\n' } } },
  ].map(json.encode);
  return async (mutator) => {
    const body = mutator.encoded(
      json,
      mutator.cheats(2) ? mutator.pick(refusals) : answer,
      mutator.pick(refusals),
    );
    const link = linkTo(() => mutator.note({ status: mutator.cheats(10) ? 500 : 200, body }));
    const sent = () => oracle(() => JSON.parse(new TextDecoder().decode(body)).result);
    if (mutator.oneIn(2)) return checkSame(await call(link, 'method', []), sent());
    checkSame(
      await asInPool(() => queryStore(link, { path: '', data: answer, height: 1n, prove: true })),
      sent().response,
    );
  };
});

const retryAfter = parser(() => (mutator) => {
  const text = mutator.note(mutator.text(mutator.pick(['120', '1.5', 'Wed, 21 Oct 2015 07:28:00 GMT'])));
  check(!Number.isNaN(retryAfterMs({ status: 429, headers: { get: () => text } } as any)), 'Not a number.');
});

/** What is read from a message must read the same once it is written again. */
const protobufReader = parser(() => {
  const write = ({ number, text, items }: any) =>
    join([
      varintField(1, number),
      textField(2, text),
      ...items.map((item: Uint8Array) => messageField(3, item)),
    ]);
  const read = (bytes: Uint8Array) => {
    const message = new ProtoMessage(bytes);
    return { number: message.int(1), text: message.text(2), items: message.repeated(3) };
  };
  const messages = [0n, 300n, -1n].map((number) =>
    write({ number, text: 'tëxt', items: [utf8('a'), varintField(1, number)] }),
  );
  return async (mutator) => {
    const { honest, donor } = draw(mutator, messages);
    const fields = await asInPool(() => read(mutator.note(mutator.encoded(protobuf, honest, donor))));
    checkSame(read(write(fields)), fields);
  };
});

export default {
  'grpc-web': grpcWeb,
  'json-rpc': jsonRpc,
  'retry-after': retryAfter,
  protobuf: protobufReader,
};
