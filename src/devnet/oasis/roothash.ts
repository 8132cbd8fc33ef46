/** What the consensus state holds about the runtime: its rounds and its queue of incoming messages. */
import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { invalidInput } from '../../common/errors.js';
import type { Change } from '../changes.js';
import { type Draft, keyOf, omitEmpty } from './values.js';

export interface RuntimeHeader extends Record<string, unknown> {
  readonly namespace: Uint8Array;
  readonly round: bigint;
  readonly timestamp: number;
  readonly state_root: Uint8Array;
  readonly io_root: Uint8Array;
}

const RUNTIME = 0x20;
const STATE_ROOT = 0x25;
const IO_ROOT = 0x26;
const QUEUE = 0x28;
const MESSAGE = 0x29;
const PAST_ROOTS = 0x2a;
const PAST_ROOTS_KEPT = 1200n;
const DESCRIPTOR_VERSION = 3;
const COMPUTE_RUNTIME = 1;
const ENTITY_GOVERNANCE = 1;

export function roothashChanges(genesis: RuntimeHeader, header: RuntimeHeader, height: bigint): Change[] {
  const { namespace, round, state_root, io_root } = header;
  const runtime = sha512_256(namespace);
  const record = {
    runtime: {
      v: DESCRIPTOR_VERSION,
      id: namespace,
      entity_id: new Uint8Array(32),
      genesis: { state_root: genesis.state_root, round: genesis.round },
      kind: COMPUTE_RUNTIME,
      tee_hardware: 0,
      admission_policy: { any_node: {} },
      governance_model: ENTITY_GOVERNANCE,
    },
    genesis_block: { header: genesis },
    last_block: { header },
    last_block_height: height,
    last_normal_round: round,
    last_normal_height: height,
  };
  const changes: Change[] = [
    [keyOf(RUNTIME, runtime), encode(record)],
    [keyOf(STATE_ROOT, runtime), state_root],
    [keyOf(IO_ROOT, runtime), io_root],
    [keyOf(PAST_ROOTS, runtime, round), encode([state_root, io_root])],
  ];
  if (round >= PAST_ROOTS_KEPT) changes.push([keyOf(PAST_ROOTS, runtime, round - PAST_ROOTS_KEPT), null]);
  return changes;
}

function readQueue(state: Draft, runtime: Uint8Array): { size: number; next: bigint } {
  const queue = state.get<{ size?: number; next_sequence_number?: number }>(keyOf(QUEUE, runtime));
  return { size: queue?.size ?? 0, next: BigInt(queue?.next_sequence_number ?? 0) };
}

/** Returns the message's id. */
export function pushMessage(state: Draft, runtimeId: Uint8Array, fields: object): bigint {
  const runtime = sha512_256(runtimeId);
  const { size, next: id } = readQueue(state, runtime);
  state.set(keyOf(MESSAGE, runtime, id), { id, ...omitEmpty(fields) });
  state.set(keyOf(QUEUE, runtime), { size: size + 1, next_sequence_number: id + 1n });
  return id;
}

/** Removes the oldest messages, and returns them. */
export function takeMessages(state: Draft, runtimeId: Uint8Array, count: number): unknown[] {
  if (!count) return [];
  const runtime = sha512_256(runtimeId);
  const { size, next } = readQueue(state, runtime);
  if (count > size) throw invalidInput(`messages is ${count}, but the queue holds ${size}.`);
  state.set(keyOf(QUEUE, runtime), omitEmpty({ size: size - count, next_sequence_number: next }));
  return Array.from({ length: count }, (_, i) => {
    const key = keyOf(MESSAGE, runtime, next - BigInt(size - i));
    const message = state.get(key);
    state.set(key, null);
    return message;
  });
}
