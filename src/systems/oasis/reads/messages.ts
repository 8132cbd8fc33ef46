/** The queue of messages from consensus to a runtime (Oasis ADR 0011). */
import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import type { Proven, ReadOptions } from '../../../client/reader.js';
import { NO_BYTES, equalBytes } from '../../../common/bytes.js';
import { MerklightError } from '../../../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  requireArray,
  requireObject,
  toBytes,
  toCount,
  toUnsigned,
} from '../../../common/input.js';
import { ADDRESS_LENGTH, formatAddress, parseAddress } from '../address.js';
import { HASH_LENGTH, QUEUED_MESSAGE, QUEUE_METADATA, runtimeKey } from './keys.js';
import { type RuntimeHeader, latestHeader, parseRuntimeId } from './runtime-header.js';
import { asBytes, asFields, asInteger, asQuantity, decodeValue, quantityBytes } from './values.js';
import { type OasisReader, readTree } from './view.js';

export interface IncomingMessage {
  /** Its sequence number, counted from 0 over the runtime's life. */
  id: bigint;
  caller: string;
  tag: bigint;
  fee: bigint;
  tokens: bigint;
  data: Uint8Array;
}

export interface MessageQueue {
  /** How many are waiting, whatever `offset` and `limit` were. */
  size: number;
  nextSequenceNumber: bigint;
  messages: IncomingMessage[];
}

export function decodeMessage(stored: Uint8Array): IncomingMessage {
  const message = asFields(decodeValue(stored));
  return {
    id: asInteger(message.get('id')),
    caller: formatAddress(asBytes(message.get('caller'), ADDRESS_LENGTH)),
    tag: asInteger(message.get('tag')),
    fee: asQuantity(message.get('fee')),
    tokens: asQuantity(message.get('tokens')),
    data: asBytes(message.get('data')),
  };
}

/** As Go writes it, with no field that is zero or empty, except the id. */
function storedForm(message: IncomingMessage): Record<string, unknown> {
  requireObject(message, 'A message');
  const optional = Object.entries({
    tag: toUnsigned(message.tag, 'tag'),
    fee: quantityBytes(toUnsigned(message.fee, 'fee', 256)),
    tokens: quantityBytes(toUnsigned(message.tokens, 'tokens', 256)),
    data: toBytes(message.data, 'data'),
  }).filter(([, value]) => (typeof value === 'bigint' ? value : value.length));
  return {
    id: toUnsigned(message.id, 'id'),
    caller: parseAddress(message.caller),
    ...Object.fromEntries(optional),
  };
}

/** A runtime's queue, and its messages in order from the id `offset` on. `limit: 0` reads the metadata alone. */
export async function getIncomingMessages(
  client: OasisReader,
  runtimeId: BytesLike,
  options?: ReadOptions & { offset?: IntegerLike; limit?: number },
): Promise<Proven<MessageQueue>> {
  const id = parseRuntimeId(runtimeId);
  const range = {
    prefix: runtimeKey(QUEUED_MESSAGE, id),
    start: runtimeKey(QUEUED_MESSAGE, id, toUnsigned(options?.offset ?? 0, 'offset')),
    limit: toCount(options?.limit ?? Infinity, 'limit'),
  };
  return readTree(client, 'consensus', 'getIncomingMessages', options, async (view) => {
    const [[stored], entries] = await Promise.all([
      view.values([runtimeKey(QUEUE_METADATA, id)]),
      view.entries(range),
    ]);
    // So that a mistyped id is not taken for an empty queue.
    if (!stored) await latestHeader(view, id);
    const metadata = asFields(decodeValue(stored));
    return {
      size: Number(asInteger(metadata.get('size'))),
      nextSequenceNumber: asInteger(metadata.get('next_sequence_number')),
      messages: entries.map(({ value }) => decodeMessage(value)),
    };
  });
}

/**
 * The messages that a round consumed: those at the start of `queued` that hash to its `in_msgs_hash`. Raises
 * `INVALID_PROOF` if none do.
 *
 * @example
 * const before = await getIncomingMessages(client.at(header.consensusHeight - 1n), id);
 * const consumed = verifyIncomingMessages(header, before.value.messages);
 */
export function verifyIncomingMessages(
  header: Pick<RuntimeHeader, 'inMessagesHash'>,
  queued: readonly IncomingMessage[],
): IncomingMessage[] {
  requireObject(header, 'header');
  requireArray(queued, 'The messages');
  const trusted = toBytes(header.inMessagesHash, 'header.inMessagesHash', HASH_LENGTH);
  const stored = Array.from(queued, storedForm);
  for (let count = 0; count <= stored.length; count++) {
    const hash = sha512_256(count ? encode(stored.slice(0, count)) : NO_BYTES);
    if (equalBytes(hash, trusted)) return queued.slice(0, count);
  }
  throw new MerklightError(
    'INVALID_PROOF',
    'These messages do not begin with those that the round consumed. Pass the queue at the height before it.',
    { reason: 'MESSAGES_MISMATCH' },
  );
}
