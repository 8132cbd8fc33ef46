/** What an endpoint says its head is. Nothing here is proven: a trust source decides what to believe. */
import { headOf } from '../../cometbft/chain.js';
import { equalBytes } from '../../common/bytes.js';
import { unusable } from '../../rpc/http.js';
import type { Link } from '../../rpc/pool.js';
import type { HeadInput } from '../../trust/trust.js';
import { decodeHeader, fetchLightBlock } from './light-blocks.js';
import { callNode, decodeCbor } from './rpc.js';

const LATEST_ROUND = 2n ** 64n - 1n;

export async function claimConsensusHead(
  link: Link,
  chainContext: string | undefined,
  height?: bigint,
): Promise<HeadInput> {
  const block = await fetchLightBlock(link, chainContext, height === undefined ? undefined : height + 1n);
  return headOf(decodeHeader(block));
}

interface RuntimeHeader {
  namespace: Uint8Array;
  round: number | bigint;
  timestamp: number | bigint;
  state_root: Uint8Array;
  io_root: Uint8Array;
}

export async function claimRuntimeHead(
  link: Link,
  id: Uint8Array,
  tree: 'state' | 'io',
  round?: bigint,
): Promise<HeadInput> {
  const reply = await callNode(link, 'RuntimeClient/GetBlock', {
    runtime_id: id,
    round: round ?? LATEST_ROUND,
  });
  const { header } = decodeCbor<{ header: RuntimeHeader }>(reply);
  if (!equalBytes(header.namespace, id)) throw unusable('It answered for another runtime.', true);
  return { root: header[`${tree}_root`], height: header.round, time: Number(header.timestamp) * 1000 };
}
