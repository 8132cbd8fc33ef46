/** A client for a runtime's trees, whose roots are proven in consensus state. */
import { readAtHead } from '../../../client/reader.js';
import { MerklightError } from '../../../common/errors.js';
import { type BytesLike, requireObject } from '../../../common/input.js';
import type { EndpointOption } from '../../../rpc/endpoint.js';
import type { Head, HeadInput, TrustSource } from '../../../trust/trust.js';
import { type OasisClient, oasis } from '../system.js';
import { type RuntimeRoots, latestHeader, parseRuntimeId, rootsAt } from './runtime-header.js';
import { type OasisReader, requireTree, viewAt } from './view.js';

export interface RuntimeClientOptions {
  id: BytesLike;
  /** Default: `'state'`. */
  tree?: 'state' | 'io';
  /** Nodes that serve this runtime's proofs. Default: those of the consensus client. */
  endpoints?: readonly EndpointOption[];
}

function throughConsensus(client: OasisReader, id: Uint8Array, tree: 'state' | 'io'): TrustSource {
  const consensus = requireTree(client, 'consensus', 'runtimeClient');
  const { trust, isFixed } = consensus;
  const headOf = (roots: RuntimeRoots): HeadInput => ({ root: roots[`${tree}Root`], height: roots.round });

  async function newest(signal: AbortSignal): Promise<Head> {
    if (isFixed) return consensus.head(true, signal);
    const head = await (client as OasisClient).sync({ allowStale: true, signal });
    // The runtime's client judges age by the time. Without one, only this client knows it.
    return head.time === undefined ? consensus.head(false, signal) : head;
  }

  return {
    name: trust.name,
    fixed: isFixed,
    id: trust.id && !isFixed ? `consensus/${trust.id}` : undefined,
    expiry(head, nowMs) {
      // The head has its consensus block's time, but a round for a height.
      const expired = isFixed ? undefined : trust.expiry?.(head, nowMs);
      if (!expired) return undefined;
      const message = `Trust in the consensus block behind round ${head.height} has ended. Get a new checkpoint.`;
      return new MerklightError('TRUST_EXPIRED', message, { expiredAt: expired.details.expiredAt });
    },
    async latest({ signal }) {
      const head = await newest(signal);
      // A round is current for as long as consensus says so, however long the runtime has been idle.
      return { ...headOf(await latestHeader(viewAt(consensus, head, signal), id)), time: head.time };
    },
    async at(round, { signal }) {
      const under = async (head: Head): Promise<HeadInput> =>
        headOf(await rootsAt(viewAt(consensus, head, signal), id, round));
      try {
        return (await readAtHead(consensus, true, signal, under)).value;
      } catch (error) {
        if (!(error instanceof MerklightError) || error.details.reason !== 'FUTURE_ROUND') throw error;
        return under(await newest(signal));
      }
    },
  };
}

/**
 * A client for a runtime's state or IO tree, trusted through `client`. Its heights are rounds. It shares the
 * store, engine and limits of `client`, and closes with it.
 *
 * @example const { value } = await getRuntimeAccount(runtimeClient(client, { id }), address);
 */
export function runtimeClient(client: OasisReader, options: RuntimeClientOptions): OasisClient {
  const { system: parent, dependent } = requireTree(client, 'consensus', 'runtimeClient');
  requireObject(options, 'The options of runtimeClient');
  const { tree = 'state', endpoints } = options;
  const id = parseRuntimeId(options.id);
  const system = oasis({
    endpoints: endpoints ?? parent.endpoints,
    fetch: parent.fetch,
    chainContext: parent.id.split('/')[1] || undefined,
    runtime: { id, tree },
  });
  return dependent({
    // The parent's own endpoints still know which secrets to keep out of errors.
    system: { ...system, pace: parent.pace, endpoints: endpoints ? system.endpoints : parent.endpoints },
    trust: throughConsensus(client, id, tree),
  });
}
