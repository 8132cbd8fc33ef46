import { sha256, sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { merkleRoot } from '../../../src/cometbft/merkle.js';
import { utf8 } from '../../../src/common/bytes.js';
import { oasisDevnet } from '../../../src/devnet/index.js';
import { createClient, pinned } from '../../../src/index.js';
import { oasis, verifyIncomingMessages } from '../../../src/systems/oasis/index.js';
import { verifyTransactions } from '../../../src/systems/oasis/reads/consensus-transaction.js';
import * as keys from '../../../src/systems/oasis/reads/keys.js';
import { decodeMessage } from '../../../src/systems/oasis/reads/messages.js';
import { latestHeader, rootsAt } from '../../../src/systems/oasis/reads/runtime-header.js';
import { decodeTransaction } from '../../../src/systems/oasis/reads/runtime-io.js';
import { decodeAccount } from '../../../src/systems/oasis/reads/staking.js';
import { cbor } from '../support/codecs.js';
import { asInPool, check, checkSame, draw, engine, now, parser, verifier } from '../support/target.js';

const transactions = verifier(() => {
  const cases = [[], ['a'], ['first', 'second'], ['x', 'x', 'y']].map((texts) => {
    const list = texts.map(utf8);
    return {
      list,
      root: merkleRoot(list.map((bytes) => sha256(bytes))),
      reply: encode({ transactions: list }),
    };
  });
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const reply = mutator.note(mutator.encoded(cbor, honest.reply, donor.reply));
    checkSame(await asInPool(() => verifyTransactions(honest.root, reply)), honest.list);
  };
});

const messages = verifier(() => {
  const stored = [0, 1].map((id) => ({
    id,
    caller: new Uint8Array(21).fill(id, 1),
    ...(id && { tag: 5, data: utf8('hi') }),
  }));
  const queue = stored.map((message) => decodeMessage(encode(message)));
  const cases = [1, 2].map((count) => ({
    consumed: queue.slice(0, count),
    header: { inMessagesHash: sha512_256(encode(stored.slice(0, count))) },
  }));
  // A message may be spelt in several ways.
  const essence = ({ id, tag, fee, tokens, data }: any) => [
    ...[id, tag, fee, tokens].map(BigInt),
    typeof data === 'string' ? Buffer.from(data.replace(/\s|0x/gi, ''), 'hex') : Buffer.from(data),
  ];
  return (mutator) => {
    const { header, consumed } = mutator.pick(cases);
    const found = verifyIncomingMessages(header, mutator.note(mutator.value(consumed)));
    checkSame(found.map(essence), consumed.map(essence));
  };
});

/** Values that are proven, and of any shape. */
const values = parser(async () => {
  const net = oasisDevnet({ accounts: true, now });
  net.queueMessage({ from: 'alice', tag: 1, fee: 2, data: '0x03' });
  const system = oasis({ endpoints: [net.endpoint().url], fetch: net.fetch });
  const client = createClient({ system, trust: pinned(net.head()), engine });
  const holding = (value: Uint8Array): any => ({ values: async () => [value] });
  const readers: Record<number, (value: Uint8Array) => unknown> = {
    [keys.ACCOUNT]: (value) => decodeAccount(new Uint8Array(21), value),
    [keys.QUEUED_MESSAGE]: decodeMessage,
    [keys.RUNTIME_STATE]: (value) => latestHeader(holding(value), net.runtimeId),
    [keys.PAST_ROOTS]: (value) => rootsAt(holding(value), net.runtimeId, 1n),
  };
  const cases = [
    {
      value: encode([utf8('input'), 2]),
      read: (value: Uint8Array): unknown => decodeTransaction(value, value, value),
    },
  ];
  for await (const { key, value } of client.range())
    if (readers[key[0]]) cases.push({ value, read: readers[key[0]] });
  await client.close();
  net.close();
  const isSane = (value: any): boolean =>
    typeof value === 'object'
      ? !value || Object.values(value).every(isSane)
      : value !== undefined && value === value && !(value < 0);
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const value = mutator.note(mutator.encoded(cbor, honest.value, donor.value));
    check(isSane(await honest.read(value)), 'A field is missing, negative or not a number.');
  };
});

export default { transactions, messages, values };
