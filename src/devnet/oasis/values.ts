/** How oasis-core writes keys, amounts and records. */
import { bytesToNumberBE, numberToBytesBE, numberToVarBytesBE } from '@noble/curves/utils.js';
import { decode, encode } from 'cborg';
import { concat, NO_BYTES } from '../../common/bytes.js';
import { isRecord } from '../../common/input.js';
import type { Change } from '../changes.js';
import type { MkvsTree } from './tree.js';

/** A number stands for one byte, and a bigint for eight. */
export function keyOf(...parts: (Uint8Array | number | bigint)[]): Uint8Array {
  return concat(
    ...parts.map((part) => {
      if (typeof part === 'bigint') return numberToBytesBE(part, 8);
      return typeof part === 'number' ? Uint8Array.of(part) : part;
    }),
  );
}

export function quantity(amount: bigint): Uint8Array {
  return amount ? numberToVarBytesBE(amount) : NO_BYTES;
}

export function amountOf(bytes: Uint8Array | undefined): bigint {
  return bytes?.length ? bytesToNumberBE(bytes) : 0n;
}

/** Drops the fields that Go leaves out: zeros, empty bytes, and records of nothing else. */
export function omitEmpty(record: object): Record<string, unknown> {
  const kept: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(record) as [string, unknown][]) {
    const value = isRecord(field) ? omitEmpty(field) : field;
    const isEmpty = isRecord(value)
      ? !Object.keys(value).length
      : value instanceof Uint8Array && !value.length;
    if (value && !isEmpty) kept[name] = value;
  }
  return kept;
}

/** A tree being changed: reads see earlier writes. */
export class Draft {
  readonly changes: Change[] = [];
  #tree: MkvsTree;

  constructor(tree: MkvsTree) {
    this.#tree = tree;
  }

  get<Value>(key: Uint8Array): Value | undefined {
    const bytes = this.#tree.get(key);
    return bytes ? (decode(bytes) as Value) : undefined;
  }

  /** `null` deletes. */
  set(key: Uint8Array, value: unknown): void {
    const change: Change = [key, value === null ? null : encode(value)];
    this.changes.push(change);
    this.#tree = this.#tree.apply([change]);
  }

  addQuantity(key: Uint8Array, amount: bigint): void {
    this.set(key, quantity(amountOf(this.get(key)) + amount));
  }
}
