/** Verified headers for typed reads. It imports no signature code: the trust source brings that. */
import { internalsOf } from '../client/internals.js';
import type { Reader } from '../client/reader.js';
import type { Shape } from '../client/system.js';
import { MerklightError, plainText } from '../common/errors.js';
import type { TrustContext, TrustSource } from '../trust/trust.js';
import type { Header } from './types.js';

export interface HeaderSource extends TrustSource {
  header(height: bigint, context: TrustContext): Promise<Header>;
}

/** The header of block `height`. Its app hash is the root of the head at `height - 1`. */
export async function verifiedHeader<S extends Shape>(
  reader: Reader<S>,
  height: bigint,
  signal: AbortSignal,
): Promise<Header> {
  const { trust, askTrust } = internalsOf(reader);
  if (!('header' in trust)) {
    const message = `The trust source "${plainText(trust.name)}" vouches for no block headers. Use cometbft({ ... }).`;
    throw new MerklightError('UNSUPPORTED', message);
  }
  return structuredClone(
    await askTrust(signal, (context) => (trust as HeaderSource).header(height, context)),
  );
}
