/** Small random edits of a valid proof, for property tests. They shrink to the fewest and earliest. */
import fc from 'fast-check';

/** Fills a length field with its extremes, or stands for a CBOR, protobuf or RLP head. */
const TELLING_BYTES = [0x00, 0x01, 0x02, 0x18, 0x1b, 0x40, 0x5f, 0x7f, 0x80, 0xbf, 0xc0, 0xf6, 0xff];

const anyByte = fc.oneof(fc.constantFrom(...TELLING_BYTES), fc.nat(255));
// Unbiased, or most edits would land on the first and last few bytes.
const anyPlace = fc.noBias(fc.nat(2 ** 24));
const anyCount = fc.integer({ min: 1, max: 40 });

export type Edit<T> =
  | { kind: 'remove' | 'repeat'; at: number; count: number }
  | { kind: 'swap' | 'copy'; at: number; from: number }
  | { kind: 'insert' | 'overwrite'; at: number; items: T[] }
  | { kind: 'cut'; at: number };
export type ByteEdit = Edit<number> | { kind: 'flip' | 'add'; at: number; by: number };

/** One edit of a list, such as a proof's nodes. Places wrap around, so it fits a list of any length. */
export function anyEdit<T>(anyItem: fc.Arbitrary<T>): fc.Arbitrary<Edit<T>> {
  const items = fc.array(anyItem, { minLength: 1, maxLength: 4 });
  return fc.oneof(
    fc.record({ kind: fc.constantFrom('remove', 'repeat'), at: anyPlace, count: anyCount }),
    fc.record({ kind: fc.constantFrom('swap', 'copy'), at: anyPlace, from: anyPlace }),
    fc.record({ kind: fc.constantFrom('insert', 'overwrite'), at: anyPlace, items }),
    fc.record({ kind: fc.constant('cut'), at: anyPlace }),
  );
}

export function editList<T>(original: Iterable<T>, edit: Edit<T>): T[] {
  const list = [...original];
  const at = edit.at % (list.length + (edit.kind === 'insert' ? 1 : 0));
  if (Number.isNaN(at)) return list;
  if ('items' in edit) list.splice(at, edit.kind === 'insert' ? 0 : edit.items.length, ...edit.items);
  else if ('from' in edit) {
    const [from, displaced] = [edit.from % list.length, list[at]];
    list[at] = list[from];
    if (edit.kind === 'swap') list[from] = displaced;
  } else if (edit.kind === 'cut') list.length = at;
  else if (edit.kind === 'remove') list.splice(at, edit.count);
  else list.splice(at, 0, ...list.slice(at, at + edit.count));
  return list;
}

/** One to three edits, for `mutate`. */
export const anyByteEdits: fc.Arbitrary<ByteEdit[]> = fc.array(
  fc.oneof(
    anyEdit(anyByte),
    fc.record({ kind: fc.constant('flip'), at: anyPlace, by: fc.nat(7).map((bit) => 1 << bit) }),
    fc.record({ kind: fc.constant('add'), at: anyPlace, by: fc.constantFrom(1, -1) }),
  ),
  { minLength: 1, maxLength: 3 },
);

/** An edited copy. It may happen to equal the original. */
export function mutate(original: Uint8Array, edits: readonly ByteEdit[]): Uint8Array {
  let bytes = Uint8Array.from(original);
  for (const edit of edits) {
    if (!('by' in edit)) bytes = Uint8Array.from(editList(bytes, edit));
    else if (edit.kind === 'flip') bytes[edit.at % bytes.length] ^= edit.by;
    else bytes[edit.at % bytes.length] += edit.by;
  }
  return bytes;
}
