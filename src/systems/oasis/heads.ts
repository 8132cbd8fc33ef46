/** What an endpoint says its head is. Nothing here is proven: a trust source decides what to believe. */
import { equalBytes } from '../../common/bytes.js';
import { ProtoMessage } from '../../common/protobuf-reader.js';
import { unusable } from '../../rpc/http.js';
import type { Link } from '../../rpc/pool.js';
import type { HeadInput } from '../../trust/trust.js';
import { callNode, decodeCbor } from './rpc.js';

const LATEST_ROUND = 2n ** 64n - 1n;

/** The header at height N holds the root of the state after block N - 1. */
export async function claimConsensusHead(
  link: Link,
  chainContext: string | undefined,
  height?: bigint,
): Promise<HeadInput> {
  const reply = await callNode(link, 'Consensus/GetLightBlock', height === undefined ? 0 : height + 1n);
  const signedHeader = new ProtoMessage(decodeCbor<{ meta: Uint8Array }>(reply).meta).message(1);
  if (!signedHeader.has(1)) throw unusable('It has no signed header at that height yet.');
  const header = signedHeader.message(1);
  if (chainContext && header.text(2) !== chainContext.slice(0, 50)) {
    throw unusable('It serves another chain than the one that chainContext names.', true);
  }
  const time = header.message(4);
  return {
    root: header.bytes(11),
    height: header.int(3) - 1n,
    time: Number(time.int(1) * 1000n + time.int(2) / 1_000_000n),
  };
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
