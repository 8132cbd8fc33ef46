/** What a system gives the CometBFT light client. Nothing that it fetches is proven. */
import type { Session, Shape } from '../client/system.js';
import type { Link } from '../rpc/pool.js';
import type { HeadInput } from '../trust/trust.js';
import type { Header, LightBlock, SigningRule } from './types.js';

export interface Chain {
  /** Where the system does not know it, it is that of the checkpoint's header. */
  readonly id: string | undefined;
  readonly rule: SigningRule;
  /** At a block height, or the newest. One that is not signed yet must fail in a way that is retried. */
  lightBlock(link: Link, height?: bigint): Promise<LightBlock>;
  header(link: Link, height: bigint): Promise<Header>;
}

export interface ChainSession<S extends Shape = Shape> extends Session<S> {
  /** Only where the tree's root is the app hash. */
  readonly chain?: Chain;
}

export const timeMsOf = (header: Header): number => Number(header.time / 1_000_000n);

/** The header at height N holds the root of the state after block N - 1. */
export function headOf(header: Header): HeadInput {
  return { root: header.appHash, height: header.height - 1n, time: timeMsOf(header) };
}
