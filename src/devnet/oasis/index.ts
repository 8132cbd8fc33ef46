import { invalidInput } from '../../common/errors.js';
import { describe, requireObject, toCount } from '../../common/input.js';
import { type Changes, type Entries, readChanges } from '../changes.js';
import { type Devnet, type DevnetHead, Network } from '../network.js';
import { Chain } from './chain.js';
import { oasisProtocol } from './service.js';
import { MAX_KEY_LENGTH } from './tree.js';

export interface OasisDevnetOptions {
  /** The initial consensus state. */
  state?: Entries;
  /** The initial state of the one runtime. */
  runtimeState?: Entries;
  /** If set, an empty block follows every so many milliseconds. */
  blockTimeMs?: number;
  /** How many of the newest versions to keep; older ones answer as pruned. All by default. */
  keepVersions?: number;
  /** The clock that stamps blocks, in milliseconds. */
  now?: () => number;
}

export interface OasisCommit {
  state?: Changes;
  runtimeState?: Changes;
  /** The round's IO tree, which starts empty. */
  runtimeIo?: Changes;
}

export interface OasisDevnet extends Devnet {
  readonly chainContext: string;
  readonly runtimeId: Uint8Array;
  /** The newest consensus state that a light block commits. `height` is its version. */
  head(): DevnetHead;
  /** The runtime's newest state. `height` is its round. */
  runtimeHead(): DevnetHead & { readonly ioRoot: Uint8Array };
  /** Adds a block, with one runtime round, and returns the new `head()`. */
  commit(changes?: OasisCommit): DevnetHead;
}

/**
 * An Oasis network in memory, whose endpoints speak a real node's protocol, honestly or not.
 * Raises `INVALID_INPUT` for a bad option.
 *
 * @example
 * const net = oasisDevnet({ state: [['0x51', '0x4105']] });
 * const liar = net.endpoint({ fault: 'wrong-value' });
 * const system = oasis({ endpoints: [liar.url, net.endpoint().url], fetch: net.fetch });
 * const client = createClient({ system, trust: pinned(net.head()) });
 */
export function oasisDevnet(options: OasisDevnetOptions = {}): OasisDevnet {
  requireObject(options, 'The devnet options');
  const { blockTimeMs, keepVersions = Infinity, now = () => Date.now() } = options;
  if (typeof now !== 'function') throw invalidInput(`now must be a function, not ${describe(now)}.`);
  const chain = new Chain(
    readChanges(options.state, 'state', MAX_KEY_LENGTH),
    readChanges(options.runtimeState, 'runtimeState', MAX_KEY_LENGTH),
    toCount(keepVersions, 'keepVersions', 1),
    now,
  );
  const network = new Network(oasisProtocol(chain));

  function head(): DevnetHead {
    const { state, version, time } = chain.latest;
    return { root: state.root, height: version, time };
  }

  function runtimeHead(): ReturnType<OasisDevnet['runtimeHead']> {
    const { runtimeState, runtimeIo, round, time } = chain.latest;
    // A runtime header counts whole seconds.
    return { root: runtimeState.root, ioRoot: runtimeIo.root, height: round, time: time - (time % 1000) };
  }

  function commit(changes: OasisCommit = {}): DevnetHead {
    network.requireOpen();
    requireObject(changes, 'The argument of commit');
    if (Symbol.iterator in changes)
      throw invalidInput('Name the tree to change: commit({ state: changes }).');
    chain.commit({
      state: readChanges(changes.state, 'state', MAX_KEY_LENGTH),
      runtimeState: readChanges(changes.runtimeState, 'runtimeState', MAX_KEY_LENGTH),
      runtimeIo: readChanges(changes.runtimeIo, 'runtimeIo', MAX_KEY_LENGTH),
    });
    return head();
  }

  if (blockTimeMs !== undefined) network.produceBlocks(blockTimeMs, () => commit());
  return {
    chainContext: chain.context,
    runtimeId: chain.runtimeId.slice(),
    head,
    runtimeHead,
    commit,
    endpoint: network.endpoint,
    fetch: network.fetch,
    close: network.close,
  };
}
