import { Tokenizer } from 'cborg';

/** One byte can decode to an object, so a size alone is too loose a bound. Throws on what is not CBOR. */
export function hasMoreItems(cbor: Uint8Array, most: number): boolean {
  const tokens = new Tokenizer(cbor, { allowBigInt: true });
  for (let count = 0; !tokens.done(); tokens.next()) if (++count > most) return true;
  return false;
}
