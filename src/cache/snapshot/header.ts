import { fromBinaryText, joinFields, splitFields, toBinaryText } from '../../common/bytes.js';
import { rootText } from '../../trust/head.js';
import type { Head } from '../../trust/trust.js';
import { badSnapshot } from './frames.js';

const MAX_HEADER_BYTES = 1024;

/** What a snapshot says of itself. It only chooses which trusted head to check against. */
export interface Claim {
  readonly format: string;
  readonly root: string;
  readonly height: bigint;
}

export function encodeHeader(format: string, head: Head<Uint8Array | bigint>): Uint8Array {
  return joinFields([format, rootText(head), String(head.height)].map(fromBinaryText));
}

export function decodeHeader(body: Uint8Array): Claim {
  const fields = body.length > MAX_HEADER_BYTES ? [] : splitFields(body, 3);
  const [format = '', root = '', height = ''] = fields.map(toBinaryText);
  if (joinFields(fields).length !== body.length || !/^\d{1,20}$/.test(height) || BigInt(height) >> 64n)
    throw badSnapshot('MALFORMED', 'has a malformed header');
  return { format, root, height: BigInt(height) };
}
