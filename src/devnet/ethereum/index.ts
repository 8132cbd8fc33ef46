import { invalidInput } from '../../common/errors.js';
import { describe, requireObject, toCount, toUnsigned } from '../../common/input.js';
import { Network } from '../network.js';
import { appendBlock, type Chain } from './chain.js';
import { ethereumProtocol } from './service.js';
import { changeState } from './state.js';
import type { EthereumCommit, EthereumDevnet, EthereumDevnetHead, EthereumDevnetOptions } from './types.js';

export type {
  EthereumCommit,
  EthereumDevnet,
  EthereumDevnetAccount,
  EthereumDevnetOptions,
} from './types.js';

/**
 * An Ethereum chain in memory, whose endpoints serve headers, proofs and code, honestly or not.
 * Raises `INVALID_INPUT` for a bad option.
 *
 * @example
 * const net = ethereumDevnet({ accounts: { [address]: { balance: 100n } } });
 * const system = ethereum({ endpoints: [net.endpoint().url], fetch: net.fetch });
 * const client = createClient({ system, trust: pinned(net.head()) });
 */
export function ethereumDevnet(options: EthereumDevnetOptions = {}): EthereumDevnet {
  requireObject(options, 'The devnet options');
  const { blockTimeMs, chainId = 1337, keepVersions = Infinity, now = () => Date.now() } = options;
  if (typeof now !== 'function') throw invalidInput(`now must be a function, not ${describe(now)}.`);
  const chain: Chain = {
    id: toUnsigned(chainId, 'chainId'),
    keep: toCount(keepVersions, 'keepVersions', 1),
    blocks: [],
    orphans: [],
  };
  const { blocks, orphans } = chain;
  const network = new Network(ethereumProtocol(chain));

  function head(): EthereumDevnetHead {
    const { state, height, seconds, hash } = blocks.at(-1)!;
    return {
      root: state.trie.root.slice(),
      height: BigInt(height),
      time: seconds * 1000,
      hash: hash.slice(),
    };
  }

  /** Drops the newest `dropped` blocks, and adds `added`. */
  function advance(dropped: number, added: number, changes: EthereumCommit = {}): EthereumDevnetHead {
    network.requireOpen();
    requireObject(changes, 'The changes');
    const state = changeState(blocks.at(-1 - dropped)?.state, changes.accounts);
    orphans.push(...blocks.splice(blocks.length - dropped));
    for (let i = 0; i < added; i++) appendBlock(chain, state, now());
    return head();
  }

  // An empty block comes first, so there is always an earlier head to replay.
  advance(0, 1);
  advance(0, 1, options);
  if (blockTimeMs !== undefined) network.produceBlocks(blockTimeMs, () => advance(0, 1));
  return {
    chainId: chain.id,
    head,
    commit: (changes) => advance(0, 1, changes),
    reorg(depth, changes) {
      const count = toCount(depth, 'depth', 1);
      if (count >= blocks.length)
        throw invalidInput(`depth must be at most ${blocks.length - 1}, not ${count}.`);
      return advance(count, count, changes);
    },
    endpoint: network.endpoint,
    fetch: network.fetch,
    close: network.close,
  };
}
