/** Balances. A key in the wrong layout is absent too, so zero is answered only once the layout is proven in use. */
import type { Proven, ReadOptions } from '../../../client/reader.js';
import { concat, equalBytes, toBinaryText, utf8 } from '../../../common/bytes.js';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import { type BytesLike, describe } from '../../../common/input.js';
import { ProtoMessage } from '../../../common/protobuf-reader.js';
import type { Entry } from '../../../common/range.js';
import type { Lookup } from '../store-reader.js';
import { addressBytes } from './address.js';
import { type CosmosReader, type View, readStore, tryDecode, unknownLayout } from './view.js';

export interface Coin {
  denom: string;
  amount: bigint;
}

export interface Layout {
  readonly prefix: string;
  /** Without one, a length byte comes before the address. */
  readonly addressLength?: number;
}

export const SINCE_0_43: Layout = { prefix: '\x02' };
export const UNTIL_0_42: Layout = { prefix: 'balances', addressLength: 20 };
const MAX_COINS = 10_000;
/** Wider than the SDK's default, which a chain may replace. */
const DENOM = /^[^\s\p{C}\ufffd]{1,256}$/u;
const AMOUNT = /^\d{1,100}$/;

export function decodeCoin(bytes: Uint8Array): Coin {
  const coin = new ProtoMessage(bytes);
  if (!AMOUNT.test(coin.text(2))) throw new SyntaxError('not a coin');
  return { denom: coin.text(1), amount: BigInt(coin.text(2)) };
}

/** `undefined` unless both the key and the value are those of a balance in this layout. */
export function coinOf({ prefix, addressLength }: Layout, entry: Entry | undefined): Coin | undefined {
  if (!entry || !equalBytes(entry.key.subarray(0, prefix.length), utf8(prefix))) return undefined;
  const rest = entry.key.subarray(prefix.length);
  // A dropped byte-order mark would give one denomination the name of another.
  const denom = new TextDecoder('utf-8', { ignoreBOM: true }).decode(
    rest.subarray(addressLength ?? 1 + (rest[0] ?? 0)),
  );
  if (!DENOM.test(denom)) return undefined;
  const text = toBinaryText(entry.value);
  if (AMOUNT.test(text)) return { denom, amount: BigInt(text) };
  const coin = tryDecode(() => decodeCoin(entry.value));
  return coin?.denom === denom ? coin : undefined;
}

function requireCoin(layout: Layout, entry: Entry): Coin {
  const coin = coinOf(layout, entry);
  if (!coin) throw unknownLayout('balances');
  return coin;
}

function ownerPrefix({ prefix, addressLength }: Layout, address: Uint8Array): Uint8Array {
  if (!addressLength) return concat(utf8(prefix), Uint8Array.of(address.length), address);
  if (address.length === addressLength) return concat(utf8(prefix), address);
  throw invalidInput(`This chain’s addresses have ${addressLength} bytes, not ${address.length}.`);
}

/** The layout of which the store is proven to hold a balance. An absence's neighbours mostly tell. */
async function provenLayout(view: View, { left, right }: Lookup): Promise<Layout> {
  if (coinOf(SINCE_0_43, left) || coinOf(SINCE_0_43, right)) return SINCE_0_43;
  for (const layout of [SINCE_0_43, UNTIL_0_42]) {
    const [first] = await view.entries(utf8(layout.prefix), 1);
    if (coinOf(layout, first)) return layout;
    if (first) break;
  }
  throw unknownLayout('balances');
}

/** The amount of one denomination, which is case-sensitive. `0n` is proven too. */
export async function getBalance(
  client: CosmosReader,
  address: BytesLike,
  denom: string,
  options?: ReadOptions,
): Promise<Proven<bigint>> {
  const owner = addressBytes(address);
  if (typeof denom !== 'string' || !DENOM.test(denom.trim())) {
    throw invalidInput(`denom must be a denomination, such as 'uatom', not ${describe(denom)}.`);
  }
  const keyIn = (layout: Layout): Uint8Array => concat(ownerPrefix(layout, owner), utf8(denom.trim()));
  return readStore(client, 'bank', options, async (view) => {
    const likely = keyIn(SINCE_0_43);
    const found = await view.lookUp(likely);
    const layout = found.value ? SINCE_0_43 : await provenLayout(view, found);
    const key = keyIn(layout);
    const { value } = layout === SINCE_0_43 ? found : await view.lookUp(key);
    return value ? requireCoin(layout, { key, value }).amount : 0n;
  });
}

/** Every coin that the address holds, by denomination, proven to leave none out. */
export async function getAllBalances(
  client: CosmosReader,
  address: BytesLike,
  options?: ReadOptions,
): Promise<Proven<Coin[]>> {
  const owner = addressBytes(address);
  return readStore(client, 'bank', options, async (view) => {
    const entriesIn = (layout: Layout): Promise<Entry[]> =>
      view.entries(ownerPrefix(layout, owner), MAX_COINS + 1);
    let entries = await entriesIn(SINCE_0_43);
    const layout = entries.length
      ? SINCE_0_43
      : await provenLayout(view, await view.lookUp(ownerPrefix(SINCE_0_43, owner)));
    if (layout !== SINCE_0_43) entries = await entriesIn(layout);
    if (entries.length > MAX_COINS) {
      const message = `The address holds more than ${MAX_COINS} denominations. Use getBalance or client.range.`;
      throw new MerklightError('LIMIT_EXCEEDED', message, { reason: 'TOO_MANY_ENTRIES' });
    }
    return entries.map((entry) => requireCoin(layout, entry)).filter(({ amount }) => amount > 0n);
  });
}
