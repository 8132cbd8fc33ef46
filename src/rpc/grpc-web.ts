/** Unary gRPC-web calls in the base64 mode, sending only the headers that a strict CORS policy admits. */
import { NO_BYTES, concat, fromBinaryText, toBinaryText } from '../common/bytes.js';
import type { MerklightError } from '../common/errors.js';
import { httpFailure, unusable } from './http.js';
import type { Link } from './pool.js';

const TEXT_MODE = 'application/grpc-web-text';
const TRAILER_FLAG = 0x80;

export interface GrpcFailure {
  readonly status: number;
  /** Scrubbed. */
  readonly message: string;
  /** Only to match against, never to show: it may quote an API key. */
  readonly rawMessage: string;
  /** A protobuf `google.rpc.Status`, or nothing. */
  readonly details: Uint8Array;
}

function encodeFrame(message: Uint8Array): string {
  const head = new Uint8Array(5);
  new DataView(head.buffer).setUint32(1, message.length);
  return btoa(toBinaryText(concat(head, message)));
}

/** A proxy pads each piece that it flushes, so padding may come in the middle. */
function decodePieces(text: string): Uint8Array | undefined {
  let binary = '';
  try {
    for (const [piece] of text.matchAll(/[^=]+/g)) binary += atob(piece);
  } catch {
    return undefined;
  }
  return fromBinaryText(binary);
}

function readFrames(body: Uint8Array): { message?: Uint8Array; trailers: Map<string, string> } {
  const view = new DataView(body.buffer, body.byteOffset, body.length);
  const trailers = new Map<string, string>();
  let message: Uint8Array | undefined;
  for (let at = 0; at < body.length;) {
    const end = at + 5 > body.length ? Infinity : at + 5 + view.getUint32(at + 1);
    if (end > body.length) throw unusable('Its gRPC-web reply is cut short.');
    const payload = body.subarray(at + 5, end);
    if (body[at] === 0 && !message) message = payload;
    else if (body[at] === TRAILER_FLAG && end === body.length) {
      for (const line of toBinaryText(payload).split('\r\n', 64)) {
        const colon = line.indexOf(':');
        trailers.set(line.slice(0, colon).trim().toLowerCase(), line.slice(colon + 1).trim());
      }
    } else throw unusable('Its gRPC-web reply has an unexpected frame.', true);
    at = end;
  }
  return { message, trailers };
}

function percentDecoded(text: string): string {
  const binary = text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return new TextDecoder().decode(fromBinaryText(binary));
}

/** `explain` turns a status other than OK into an error. */
export async function callGrpcWeb(
  link: Link,
  path: string,
  argument: Uint8Array,
  explain: (failure: GrpcFailure) => MerklightError,
): Promise<Uint8Array> {
  const { status, headers, body } = await link.request({
    path,
    headers: { 'content-type': TEXT_MODE, accept: TEXT_MODE, 'x-grpc-web': '1' },
    body: encodeFrame(argument),
  });
  if (status !== 200) throw httpFailure(status);
  const type = headers.get('content-type')?.toLowerCase() ?? '';
  if (body.length && !type.startsWith('application/grpc')) {
    throw unusable('Its reply is not gRPC-web. A node needs a gRPC-web proxy in front of it.', true);
  }
  const frames = type.startsWith(TEXT_MODE) ? decodePieces(new TextDecoder().decode(body)) : body;
  if (!frames) throw unusable('Its gRPC-web reply is cut short, or is not base64.');
  const { message, trailers } = readFrames(frames);
  // An error may come in the HTTP headers alone.
  const field = (name: string): string => trailers.get(name) ?? headers.get(name) ?? '';
  const code = field('grpc-status');
  if (code === '0' && message) return message;
  if (!/^[1-9]\d?$/.test(code)) throw unusable('Its gRPC-web reply has no answer, or no status.');
  const rawMessage = percentDecoded(field('grpc-message'));
  throw explain({
    status: Number(code),
    message: link.endpoint.scrub(rawMessage),
    rawMessage,
    details: decodePieces(field('grpc-status-details-bin')) ?? NO_BYTES,
  });
}
