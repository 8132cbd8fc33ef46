import { type Proven, type ReadOptions, readAtHead, signalsOf } from '../../client/reader.js';
import { inScope } from '../../common/async.js';
import { type BytesLike, requireObject } from '../../common/input.js';
import type { Head } from '../../trust/trust.js';
import type { Account } from './kernel.js';
import { type SlotLike, parseAddress, parseSlot } from './keys.js';
import { type EthereumInternals, type EthereumReader, ethereumInternals } from './system.js';

/** Runs `answer` at the reader's head, and again at a newer one if that block turns out to be gone. */
export async function readState<T>(
  reader: EthereumReader,
  options: ReadOptions | undefined,
  answer: (internals: EthereumInternals, head: Head, signal: AbortSignal) => Promise<T>,
): Promise<Proven<T>> {
  const internals = ethereumInternals(reader);
  // An argument out of place, such as a block number, must not be ignored.
  if (options != null) requireObject(options, 'The options of a read');
  return inScope(signalsOf(internals.lifetime, options), ({ signal }) =>
    readAtHead(internals, Boolean(options?.allowStale), signal, (head) => answer(internals, head, signal)),
  );
}

/** `value === null` is a proof that there is no such account. */
export async function getAccount(
  reader: EthereumReader,
  address: BytesLike,
  options?: ReadOptions,
): Promise<Proven<Account | null>> {
  const key = parseAddress(address);
  return readState(
    reader,
    options,
    async ({ session }, head, signal) => (await session.read(head, [key], signal))[0] as Account | null,
  );
}

/** In wei. Zero where there is no account. */
export async function getBalance(
  reader: EthereumReader,
  address: BytesLike,
  options?: ReadOptions,
): Promise<Proven<bigint>> {
  const { value, head } = await getAccount(reader, address, options);
  return { value: value?.balance ?? 0n, head };
}

/** Zero where there is no account. Pending transactions are not counted. */
export async function getNonce(
  reader: EthereumReader,
  address: BytesLike,
  options?: ReadOptions,
): Promise<Proven<bigint>> {
  const { value, head } = await getAccount(reader, address, options);
  return { value: value?.nonce ?? 0n, head };
}

/** Empty where there is no account, or it has no code. */
export async function getCode(
  reader: EthereumReader,
  address: BytesLike,
  options?: ReadOptions,
): Promise<Proven<Uint8Array>> {
  const key = parseAddress(address);
  return readState(reader, options, async ({ session }, head, signal) => {
    const [account] = (await session.read(head, [key], signal)) as (Account | null)[];
    return account ? session.blobs.code(head, key, account.codeHash, signal) : new Uint8Array(0);
  });
}

/** Zero where nothing is stored. `client.getMany` reads many slots in one request. */
export async function getStorage(
  reader: EthereumReader,
  address: BytesLike,
  slot: SlotLike,
  options?: ReadOptions,
): Promise<Proven<bigint>> {
  const key = { address: parseAddress(address), slot: parseSlot(slot) };
  return readState(
    reader,
    options,
    async ({ session }, head, signal) => (await session.read(head, [key], signal))[0] as bigint,
  );
}
