/** The newest trusted light block as the store holds it (docs/formats.md). */
import { equalBytes, toHex } from '../common/bytes.js';
import { toBytes } from '../common/input.js';
import type { TrustedRecord } from '../store/trusted-record.js';
import type { TrustContext } from '../trust/trust.js';
import { headerHash, validatorsHash } from './hashes.js';
import type { LightBlock } from './types.js';

const VERSION = 1;

export interface Checkpoint {
  readonly height: bigint;
  readonly hash: Uint8Array;
}

interface Stored {
  hash: string;
  block: unknown;
}

function mapLeaves(value: unknown, map: (leaf: unknown) => unknown): unknown {
  if (typeof value !== 'object' || value instanceof Uint8Array) return map(value);
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, map));
  return Object.fromEntries(Object.entries(value!).map(([name, item]) => [name, mapLeaves(item, map)]));
}

/** A first letter tells apart what JSON cannot: bytes, 64-bit numbers and text. */
function encodeLeaf(leaf: unknown): unknown {
  if (leaf instanceof Uint8Array) return `x${toHex(leaf)}`;
  return typeof leaf === 'number' ? leaf : `${typeof leaf === 'bigint' ? 'n' : 't'}${String(leaf)}`;
}

function decodeLeaf(leaf: unknown): unknown {
  if (typeof leaf !== 'string') return leaf;
  const rest = leaf.slice(1);
  return leaf[0] === 'x' ? toBytes(`0x${rest}`, 'A stored field') : leaf[0] === 'n' ? BigInt(rest) : rest;
}

/** A block that does not hash as it did reads as none. */
function decode(stored: Stored | undefined): LightBlock | undefined {
  if (!stored) return undefined;
  try {
    const block = mapLeaves(stored.block, decodeLeaf) as LightBlock;
    const isIntact =
      toHex(headerHash(block.header)) === stored.hash &&
      equalBytes(validatorsHash(block.validators), block.header.validatorsHash);
    return isIntact ? block : undefined;
  } catch {
    return undefined;
  }
}

export class BlockRecord {
  readonly #record: TrustedRecord<Stored>;

  /** Named by the checkpoint, whose hash covers the chain id: it holds only what descends from that. */
  constructor(context: TrustContext, { height, hash }: Checkpoint) {
    this.#record = context.record(`${height}/${toHex(hash)}`, VERSION);
  }

  async read(): Promise<LightBlock | undefined> {
    return decode(await this.#record.read());
  }

  /** Never over a higher block, nor over one that `check` refuses: another tab may have written it. */
  async write(block: LightBlock, check: (stored: LightBlock) => void): Promise<void> {
    await this.#record.update((stored) => {
      const present = decode(stored);
      if (present) check(present);
      if (present && present.header.height >= block.header.height) return undefined;
      return { hash: toHex(headerHash(block.header)), block: mapLeaves(block, encodeLeaf) };
    });
  }
}
