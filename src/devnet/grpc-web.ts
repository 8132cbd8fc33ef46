/** The server side of unary gRPC-web calls, in binary and in base64 text. */
import { base64, base64nopad } from '@scure/base';
import { concat, utf8 } from '../common/bytes.js';
import { bytesField, messageField, textField, varintField } from '../common/protobuf-writer.js';

export const UNKNOWN = 2;
export const NOT_FOUND = 5;
export const INTERNAL = 13;

const DATA = 0x00;
const TRAILERS = 0x80;
const FRAME_HEADER = 5;

/** Thrown by a method to answer with this status. */
export class GrpcError extends Error {
  readonly status: number;
  /** The value of the one detail in `grpc-status-details-bin`. */
  readonly detail: Uint8Array | undefined;

  constructor(status: number, message: string, detail?: Uint8Array) {
    super(message);
    this.status = status;
    this.detail = detail;
  }
}

function isText(request: Request): boolean {
  return request.headers.get('content-type')?.startsWith('application/grpc-web-text') ?? false;
}

export function grpcContentType(request: Request): string {
  return isText(request) ? 'application/grpc-web-text+proto' : 'application/grpc-web+proto';
}

/** `Service/Method`. What comes before it, such as an API key, is ignored. */
export function grpcMethodName(request: Request): string {
  return new URL(request.url).pathname.split('/').slice(-2).join('/');
}

export async function serveGrpc(
  request: Request,
  method: (message: Uint8Array) => Uint8Array,
): Promise<Response> {
  if (request.method !== 'POST') return new Response('gRPC-web calls use POST.', { status: 405 });
  if (!request.headers.get('content-type')?.startsWith('application/grpc-web')) {
    return new Response('The content type is not gRPC-web.', { status: 415 });
  }
  const headers = { 'content-type': grpcContentType(request) };
  const body = isText(request) ? await request.text() : new Uint8Array(await request.arrayBuffer());
  try {
    const frames = [frame(DATA, method(unframe(body))), frame(TRAILERS, utf8('grpc-status:0\r\n'))];
    // Envoy pads each frame's base64 on its own.
    const reply = isText(request) ? frames.map((piece) => base64.encode(piece)).join('') : concat(...frames);
    return new Response(reply as BodyInit, { headers });
  } catch (error) {
    if (!(error instanceof GrpcError)) throw error;
    // A call that fails before any message has its status in the HTTP headers, and no body.
    return new Response(null, { headers: { ...headers, ...statusHeaders(error) } });
  }
}

function frame(flag: number, payload: Uint8Array): Uint8Array {
  const framed = new Uint8Array(FRAME_HEADER + payload.length);
  framed[0] = flag;
  new DataView(framed.buffer).setUint32(1, payload.length);
  framed.set(payload, FRAME_HEADER);
  return framed;
}

function unframe(body: Uint8Array | string): Uint8Array {
  const bytes = typeof body === 'string' ? fromBase64(body) : body;
  const length = bytes.length - FRAME_HEADER;
  if (
    length < 0 ||
    bytes[0] !== DATA ||
    new DataView(bytes.buffer, bytes.byteOffset).getUint32(1) !== length
  ) {
    throw new GrpcError(INTERNAL, 'grpc: the request is not one whole frame');
  }
  return bytes.subarray(FRAME_HEADER);
}

function fromBase64(text: string): Uint8Array {
  try {
    return base64.decode(text);
  } catch {
    throw new GrpcError(INTERNAL, 'grpc: the request is not base64');
  }
}

function statusHeaders({ status, message, detail }: GrpcError): Record<string, string> {
  const headers: Record<string, string> = {
    'grpc-status': String(status),
    'grpc-message': message.replace(/[^ -$&-~]+/g, encodeURIComponent),
  };
  if (detail) {
    // A google.rpc.Status.
    const details = concat(
      varintField(1, status),
      textField(2, message),
      messageField(3, bytesField(2, detail)),
    );
    headers['grpc-status-details-bin'] = base64nopad.encode(details);
  }
  return headers;
}
