import { sha256 } from '@noble/hashes/sha2.js';
import { invalidInput } from '../../common/errors.js';
import { describe, requireObject, toCount } from '../../common/input.js';
import { messageField, textField } from '../../common/protobuf-writer.js';
import { NANOS_PER_MS } from '../cometbft/blocks.js';
import { signerSet } from '../cometbft/validators.js';
import { type DevnetHead, Network } from '../network.js';
import { readAmount, readCommit, readConfig, readDenom, readGenesis } from './arguments.js';
import { Chain, type Step } from './chain.js';
import { addressOf, addressText, encodeAny, signTransaction } from './identities.js';
import { encodeCoin } from './ledger.js';
import { cosmosProtocol } from './service.js';
import { MSG_SEND } from './transactions.js';
import type { CosmosDevnet, CosmosDevnetOptions } from './types.js';

export type { CosmosCommit, CosmosDevnet, CosmosDevnetOptions, CosmosDevnetReceipt } from './types.js';

/**
 * A Cosmos SDK chain in memory, whose endpoints speak CometBFT's JSON-RPC, honestly or not.
 * Raises `INVALID_INPUT` for a bad option.
 *
 * @example
 * const net = cosmosDevnet({ balances: { alice: { uatom: 1000n } } });
 * const system = cosmos({ endpoints: [net.endpoint().url], chainId: net.chainId, fetch: net.fetch });
 * const client = createClient({ system, trust: pinned(net.head()) });
 */
export function cosmosDevnet(options: CosmosDevnetOptions = {}): CosmosDevnet {
  requireObject(options, 'The devnet options');
  const { blockTimeMs, now = () => Date.now() } = options;
  if (typeof now !== 'function') throw invalidInput(`now must be a function, not ${describe(now)}.`);
  const config = readConfig(options);
  const size = config.validators.members.length;
  const chain = new Chain(config);
  const chains = [chain];
  const include = (transaction: Uint8Array): DevnetHead => advance({ transactions: [transaction] }, {});
  const network = new Network(cosmosProtocol(chain, include));
  const address = (who: string): string => addressText(config.prefix, addressOf(who));

  function head(): DevnetHead {
    const { appHash, height, time } = chain.latest.header;
    return { root: appHash.slice(), height: height - 1n, time: Number(time / NANOS_PER_MS) };
  }

  function advance(...steps: Step[]): DevnetHead {
    network.requireOpen();
    for (const step of steps) {
      const time = now();
      for (const each of chains) each.append(step, time);
    }
    return head();
  }

  // Height 1 has no proofs, and height 2 is an earlier state to replay.
  advance(readCommit({ state: { acc: [], bank: [], staking: [] } }), {}, readGenesis(options), {});
  if (blockTimeMs !== undefined) network.produceBlocks(blockTimeMs, () => advance({}));
  return {
    chainId: config.chainId,
    head,
    address,
    checkpoint: () => ({ height: chain.latest.header.height, hash: chain.latest.id.hash.slice() }),
    commit: (changes) => (changes === undefined ? advance({}) : advance(readCommit(changes), {})),
    transfer(transfer) {
      requireObject(transfer, 'The transfer');
      const { from, to, amount, denom = 'uatom' } = transfer;
      const account = chain.draft().account(addressOf(from));
      if (!account) throw invalidInput(`${describe(from)} has no account. Give it a balance first.`);
      const coin = messageField(3, encodeCoin(readDenom(denom), readAmount(amount)));
      const message = encodeAny(MSG_SEND, textField(1, address(from)), textField(2, address(to)), coin);
      const transaction = signTransaction(from, config.chainId, account, message);
      const { height } = include(transaction.slice());
      return { height, transaction, hash: sha256(transaction), code: chain.at(height)!.results[0]!.code };
    },
    changeValidators(count = size) {
      if (toCount(count, 'count', 1) > size)
        throw invalidInput(`count must be at most ${size}, not ${count}.`);
      return advance({ nextValidators: signerSet(chain.latest.nextValidators.first + count, size) }, {});
    },
    equivocate(changes = {}) {
      requireObject(changes, 'The argument of equivocate');
      const forged = readCommit({ state: changes.state ?? { staking: [['0xff', '0x01']] } });
      const fork = new Chain(config, chain.blocks);
      advance({});
      fork.append(forged, head().time);
      chains.push(fork);
      advance({});
      return network.endpointFor(cosmosProtocol(fork, include));
    },
    endpoint: network.endpoint,
    fetch: network.fetch,
    close: network.close,
  };
}
