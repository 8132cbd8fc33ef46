/** What consensus records of a runtime: its latest header, and the roots of recent rounds. */
import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import type { Proven, ReadOptions } from '../../../client/reader.js';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import { type BytesLike, type IntegerLike, copyBytes, toUnsigned } from '../../../common/input.js';
import { HASH_LENGTH, PAST_ROOTS, RUNTIME_STATE, runtimeKey } from './keys.js';
import { asBytes, asFields, asInteger, asList, decodeValue } from './values.js';
import { type OasisReader, type View, readTree } from './view.js';

export interface RuntimeRoots {
  round: bigint;
  stateRoot: Uint8Array;
  ioRoot: Uint8Array;
}

export interface RuntimeHeader extends RuntimeRoots {
  /** The runtime block's hash. */
  hash: Uint8Array;
  version: number;
  /** Milliseconds since 1970. */
  time: number;
  /** 1 normal, 2 failed round, 3 epoch change, 4 suspended. */
  type: number;
  previousHash: Uint8Array;
  messagesHash: Uint8Array;
  inMessagesHash: Uint8Array;
  /** The consensus block that finalised the round. */
  consensusHeight: bigint;
}

export function parseRuntimeId(id: BytesLike): Uint8Array {
  return copyBytes(id, 'The runtime id', HASH_LENGTH);
}

export async function latestHeader(view: View, id: Uint8Array): Promise<RuntimeHeader> {
  const [stored] = await view.values([runtimeKey(RUNTIME_STATE, id)]);
  if (!stored)
    throw invalidInput(
      'This network has no runtime with that id at this head. Check the id and the network.',
    );
  const state = asFields(decodeValue(stored));
  const header = asFields(asFields(state.get('last_block')).get('header'));
  const hashAt = (name: string): Uint8Array => asBytes(header.get(name), HASH_LENGTH);
  return {
    hash: sha512_256(encode(header)),
    version: Number(asInteger(header.get('version'))),
    round: asInteger(header.get('round')),
    time: Number(asInteger(header.get('timestamp'))) * 1000,
    type: Number(asInteger(header.get('header_type'))),
    previousHash: hashAt('previous_hash'),
    stateRoot: hashAt('state_root'),
    ioRoot: hashAt('io_root'),
    messagesHash: hashAt('messages_hash'),
    inMessagesHash: hashAt('in_msgs_hash'),
    consensusHeight: asInteger(state.get('last_block_height')),
  };
}

export async function rootsAt(view: View, id: Uint8Array, round: bigint): Promise<RuntimeRoots> {
  const [stored] = await view.values([runtimeKey(PAST_ROOTS, id, round)]);
  if (stored) {
    const [state, io] = asList(decodeValue(stored));
    return { round, stateRoot: asBytes(state, HASH_LENGTH), ioRoot: asBytes(io, HASH_LENGTH) };
  }
  // A network may keep no past roots at all.
  const latest = await latestHeader(view, id);
  if (round === latest.round) return { round, stateRoot: latest.stateRoot, ioRoot: latest.ioRoot };
  if (round > latest.round) {
    const message = `Round ${round} is not final at this head, whose latest round is ${latest.round}.`;
    throw new MerklightError('UNAVAILABLE', message, { reason: 'FUTURE_ROUND' });
  }
  throw new MerklightError(
    'PRUNED',
    `Consensus no longer records the roots of round ${round}. Read at an earlier height, with client.at(height).`,
  );
}

/** A runtime's latest header at this head. Raises `INVALID_INPUT` if it is proven that there is no such runtime. */
export async function getRuntimeHeader(
  client: OasisReader,
  runtimeId: BytesLike,
  options?: ReadOptions,
): Promise<Proven<RuntimeHeader>> {
  const id = parseRuntimeId(runtimeId);
  return readTree(client, 'consensus', 'getRuntimeHeader', options, (view) => latestHeader(view, id));
}

/** The roots of a recent round, which are all that consensus keeps of it. Raises `PRUNED` for an older one. */
export async function getRuntimeRoots(
  client: OasisReader,
  runtimeId: BytesLike,
  round: IntegerLike,
  options?: ReadOptions,
): Promise<Proven<RuntimeRoots>> {
  const id = parseRuntimeId(runtimeId);
  const wanted = toUnsigned(round, 'round');
  return readTree(client, 'consensus', 'getRuntimeRoots', options, (view) => rootsAt(view, id, wanted));
}
