import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { NO_BYTES } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { copyBytes, describe, requireArray, requireObject, toCount, toUnsigned } from '../../common/input.js';
import { readChanges } from '../changes.js';
import { NANOS_PER_MS } from '../cometbft/blocks.js';
import { MAX_VALIDATORS, signerSet } from '../cometbft/validators.js';
import { type DevnetHead, Network } from '../network.js';
import { adjust, COMMON_POOL, openAccount, SAMPLE_ACCOUNTS, toAmount } from './accounts.js';
import { Chain, type Step } from './chain.js';
import { addressOf, addressText, runtimeAddress, signTransaction } from './identities.js';
import { pushMessage, takeMessages } from './roothash.js';
import { batchChanges, tagChanges } from './runtime-io.js';
import { oasisProtocol } from './service.js';
import { MAX_KEY_LENGTH, MkvsTree } from './tree.js';
import type { OasisCommit, OasisDevnet, OasisDevnetOptions, OasisDevnetReceipt } from './types.js';
import { Draft, keyOf, omitEmpty, quantity } from './values.js';

export type { OasisDevnetAccount } from './accounts.js';
export type { OasisCommit, OasisDevnet, OasisDevnetOptions, OasisDevnetReceipt } from './types.js';

const MAX_SKIP = 1_000_000_000;
const FORGED_POOL = 10n ** 18n;

function countUpTo(value: unknown, name: string, most: number): number {
  const count = toCount(value, name, 1);
  if (count > most) throw invalidInput(`${name} must be at most ${most}, not ${count}.`);
  return count;
}

function initialState(options: OasisDevnetOptions): Step {
  const accounts = options.accounts === true ? SAMPLE_ACCOUNTS : (options.accounts ?? {});
  requireObject(accounts, 'accounts');
  const state = new Draft(MkvsTree.from([]));
  const runtime = new Draft(MkvsTree.from([]));
  for (const [who, account] of Object.entries(accounts)) openAccount(state, runtime, addressOf(who), account);
  return {
    state: state.changes.concat(readChanges(options.state, 'state', MAX_KEY_LENGTH)),
    runtimeState: runtime.changes.concat(readChanges(options.runtimeState, 'runtimeState', MAX_KEY_LENGTH)),
  };
}

function readCommit(changes: OasisCommit, chain: Chain): Step {
  requireObject(changes, 'The argument of commit');
  if (Symbol.iterator in changes) throw invalidInput('Name the tree to change: commit({ state: changes }).');
  const { transactions = [] } = changes;
  requireArray(transactions, 'transactions');
  const queue = new Draft(chain.latest.state);
  const messages = takeMessages(queue, chain.runtimeId, toCount(changes.messages ?? 0, 'messages'));
  return {
    messages,
    transactions: transactions.map((transaction) => copyBytes(transaction, 'A transaction')),
    state: queue.changes.concat(readChanges(changes.state, 'state', MAX_KEY_LENGTH)),
    runtimeState: readChanges(changes.runtimeState, 'runtimeState', MAX_KEY_LENGTH),
    runtimeIo: batchChanges(changes.runtimeTransactions).concat(
      tagChanges(changes.runtimeTags),
      readChanges(changes.runtimeIo, 'runtimeIo', MAX_KEY_LENGTH),
    ),
  };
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
  const size = countUpTo(options.validators ?? 4, 'validators', MAX_VALIDATORS);
  const chain = new Chain({
    keep: toCount(keepVersions, 'keepVersions', 1),
    validators: signerSet(0, size),
    commitsRuntime: Boolean(options.accounts),
  });
  const forks: Chain[] = [];
  const network = new Network(oasisProtocol(chain));

  function head(): DevnetHead {
    const { state, version, consensus } = chain.latest;
    return { root: state.root, height: version, time: Number(consensus.header.time / NANOS_PER_MS) };
  }

  function runtimeHead(): ReturnType<OasisDevnet['runtimeHead']> {
    const { runtimeState, runtimeIo, round, runtimeHeader } = chain.latest;
    return {
      root: runtimeState.root,
      ioRoot: runtimeIo.root,
      height: round,
      time: runtimeHeader.timestamp * 1000,
    };
  }

  function advance(...steps: Step[]): DevnetHead {
    network.requireOpen();
    for (const step of steps) {
      const time = now();
      for (const each of [chain, ...forks]) each.append(step, time);
    }
    return head();
  }

  /** Moves `amount` in `state`, and adds the blocks that hold the transaction and its effects. */
  function pay(state: Draft, from: string, to: Uint8Array, amount: bigint, call: object): OasisDevnetReceipt {
    const nonce = adjust(state, addressOf(from), -amount, 1n);
    adjust(state, to, amount);
    const transaction = signTransaction(from, chain.context, { nonce, ...call });
    const { height } = advance({ transactions: [transaction] }, { state: state.changes });
    return { height, transaction: transaction.slice(), hash: sha512_256(transaction) };
  }

  // An empty block comes first, so there is always an earlier head to replay.
  advance({}, initialState(options));
  if (blockTimeMs !== undefined) network.produceBlocks(blockTimeMs, () => advance({}));
  return {
    chainContext: chain.context,
    runtimeId: chain.runtimeId.slice(),
    head,
    runtimeHead,
    commit: (changes = {}) => advance(readCommit(changes, chain)),
    checkpoint: () => ({ height: chain.latest.version + 1n, hash: chain.latest.consensus.id.hash.slice() }),
    address: (who) => addressText(addressOf(who)),
    skip: (blocks) => advance({ skipped: BigInt(countUpTo(blocks, 'blocks', MAX_SKIP) - 1) }),
    transfer(transfer) {
      requireObject(transfer, 'The transfer');
      const to = addressOf(transfer.to);
      const amount = toUnsigned(transfer.amount, 'amount', 128);
      const call = { method: 'staking.Transfer', body: { to, amount: quantity(amount) } };
      return pay(new Draft(chain.latest.state), transfer.from, to, amount, call);
    },
    queueMessage(message) {
      requireObject(message, 'The message');
      const [fee, tokens] = [toAmount(message.fee, 'fee'), toAmount(message.tokens, 'tokens')];
      const fields = omitEmpty({
        tag: toUnsigned(message.tag ?? 0, 'tag'),
        fee: quantity(fee),
        tokens: quantity(tokens),
        data: copyBytes(message.data ?? NO_BYTES, 'data'),
      });
      const state = new Draft(chain.latest.state);
      const id = pushMessage(state, chain.runtimeId, { caller: addressOf(message.from), ...fields });
      const call = { method: 'roothash.SubmitMsg', body: { id: chain.runtimeId, ...fields } };
      return { id, ...pay(state, message.from, runtimeAddress(chain.runtimeId), fee + tokens, call) };
    },
    changeValidators(count = size) {
      const first = chain.latest.consensus.nextValidators.first + countUpTo(count, 'count', size);
      return advance({ nextValidators: signerSet(first, size) }, {});
    },
    equivocate(changes = {}) {
      requireObject(changes, 'The argument of equivocate');
      const forged = changes.state ?? [[keyOf(COMMON_POOL), encode(quantity(FORGED_POOL))]];
      const state = readChanges(forged, 'state', MAX_KEY_LENGTH);
      const fork = chain.copy();
      advance({});
      fork.append({ state }, head().time);
      forks.push(fork);
      return network.endpointFor(oasisProtocol(fork));
    },
    endpoint: network.endpoint,
    fetch: network.fetch,
    close: network.close,
  };
}
