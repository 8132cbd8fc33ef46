/** An Oasis node's gRPC services: CBOR bodies, through a gRPC-web proxy. */
import { decode, encode } from 'cborg';
import { NO_BYTES } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { ProtoMessage } from '../../common/protobuf-reader.js';
import { type GrpcFailure, callGrpcWeb } from '../../rpc/grpc-web.js';
import { unusable } from '../../rpc/http.js';
import type { Link } from '../../rpc/pool.js';
import { hasMoreItems } from './cbor-items.js';

/** The node's own codes for a height, round, version, root or tree node that it does not hold. */
const NOT_HELD = ['consensus 3', 'roothash 2', 'storage/mkvs/db 1', 'storage/mkvs/db 5', 'storage/mkvs/db 8'];
/** Invalid argument, permission denied, unimplemented, unauthenticated. */
const FINAL_STATUSES = [3, 7, 12, 16];
/** A block's transactions take two each, and no other reply takes many. */
const MAX_ITEMS = 2 ** 16;

export function decodeCbor<T>(bytes: Uint8Array): T {
  if (bytes.length > MAX_ITEMS && hasMoreItems(bytes, MAX_ITEMS)) {
    const message = `Its reply has over ${MAX_ITEMS} items.`;
    throw new MerklightError('LIMIT_EXCEEDED', message, { reason: 'TOO_MANY_ENTRIES' });
  }
  return decode(bytes, { strict: true, allowIndefinite: false, rejectDuplicateMapKeys: true }) as T;
}

function nodeErrorCode(details: Uint8Array): string {
  try {
    const [detail] = new ProtoMessage(details).repeated(3);
    const { module, code } = decodeCbor<{ module: string; code: number }>(new ProtoMessage(detail!).bytes(2));
    return `${module} ${code}`;
  } catch {
    return '';
  }
}

function explain({ status, message, rawMessage, details }: GrpcFailure): MerklightError {
  // By its words too: a proxy need not let a page read the details.
  if (NOT_HELD.includes(nodeErrorCode(details)) || /(version|root|node|block) not found/.test(rawMessage)) {
    return new MerklightError(
      'PRUNED',
      `It does not hold that state (${message}). Use a newer head or an archive node; a pinned root needs its height.`,
    );
  }
  return unusable(`It answered gRPC status ${status} (${message}).`, FINAL_STATUSES.includes(status));
}

/** `method` is `Service/Method`. The reply is CBOR, and unproven. */
export function callNode(link: Link, method: string, argument?: unknown): Promise<Uint8Array> {
  return callGrpcWeb(
    link,
    `/oasis-core.${method}`,
    argument === undefined ? NO_BYTES : encode(argument),
    explain,
  );
}
