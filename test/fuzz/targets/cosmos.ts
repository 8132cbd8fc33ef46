import { sha256 } from '@noble/hashes/sha2.js';
import { bech32 } from '@scure/base';
import { headerFromJson } from '../../../src/cometbft/json.js';
import { concat, utf8 } from '../../../src/common/bytes.js';
import { ProtoMessage } from '../../../src/common/protobuf-reader.js';
import { messageField, textField, varintField } from '../../../src/common/protobuf-writer.js';
import { Multistore } from '../../../src/devnet/cosmos/multistore.js';
import { cosmosDevnet } from '../../../src/devnet/index.js';
import { verify } from '../../../src/systems/cosmos/index.js';
import { accountOf } from '../../../src/systems/cosmos/reads/account.js';
import { SINCE_0_43, UNTIL_0_42, coinOf } from '../../../src/systems/cosmos/reads/bank.js';
import { checkPlace, fetchClaim, fetchResults } from '../../../src/systems/cosmos/reads/transaction.js';
import { json, protobuf } from '../support/codecs.js';
import { encoded, fromHex, join } from '../support/edit-bytes.js';
import {
  asInPool,
  check,
  checkSame,
  draw,
  engine,
  linkTo,
  nothing,
  now,
  parser,
  verifier,
} from '../support/target.js';

const proofOps = verifier(() => {
  const keys = ['01', '02', '0300', '04'].map(fromHex);
  const state = new Multistore()
    .apply('acc', [[keys[1], utf8('a')]], 1n)
    .apply(
      'bank',
      keys.slice(1).map((key) => [key, key]),
      2n,
    )
    .apply('empty', [], 2n);
  const { root } = state;
  const cases = [...state.stores].flatMap(([store, tree]) =>
    keys.map((key) => {
      const ops = [
        { type: 'ics23:iavl', key, data: tree.prove(key) },
        { type: 'ics23:simple', key: utf8(store), data: state.prove(store) },
      ];
      const sent = ops.map((op) => ({
        ...op,
        key: encoded(op.key, 'base64'),
        data: encoded(op.data, 'base64'),
      }));
      return { store, key, ops, reply: { ops: sent }, value: state.get(store, key) };
    }),
  );
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, cases);
    const { store, key, value } = asked;
    const at = mutator.below(2);
    // The ops are relabelled for the question, as a forger would have them.
    const edited = (op: object, i: number) => ({
      ...op,
      data: i === at ? mutator.encoded(protobuf, honest.ops[i].data, donor.ops[i].data) : honest.ops[i].data,
    });
    const proof = mutator.oneIn(4) ? mutator.value(honest.reply, donor.reply) : asked.ops.map(edited);
    checkSame(await verify(mutator.note({ root, store, key, proof }), { engine }), { value });
  };
});

/** The steps of `getTransaction`, between headers that are verified already. */
const transaction = verifier(async () => {
  const net = cosmosDevnet({ balances: { alice: { uatom: 1000n } }, validators: 1, now });
  const { url } = net.endpoint();
  const ask = async (method: string, params: object) => {
    const response = await net.fetch(url, { method: 'POST', body: JSON.stringify({ method, params }) });
    return (await response.json()).result;
  };
  const headerAt = async (height: bigint) =>
    headerFromJson((await ask('header', { height: String(height) })).header);
  const answering = (result: unknown, tip?: Uint8Array) =>
    linkTo(({ body }) => (body.includes('"commit"') ? tip! : json.encode({ result })));

  const transfer = net.transfer({ from: 'alice', to: 'bob', amount: 1 }).transaction;
  const others = ['a', 'b', 'c'].map(utf8);
  net.commit({ transactions: others });
  const tip = json.encode({ result: await ask('commit', {}) });
  const blocks = new Map();
  const cases: any[] = [];
  for (const hash of [transfer, ...others].map((bytes) => sha256(bytes))) {
    // Only the fields that are read.
    const { height, tx, proof } = await ask('tx', { hash: encoded(hash, 'base64'), prove: true });
    const found = { height, tx, proof: { proof: { index: proof.proof.index, aunts: proof.proof.aunts } } };
    const listed = (await ask('block_results', { height })).txs_results;
    const reply = {
      txs_results: listed.map(({ code, data, gas_wanted, gas_used }: any) => ({
        code,
        data,
        gas_wanted,
        gas_used,
      })),
    };
    const [header, next] = [await headerAt(BigInt(height)), await headerAt(BigInt(height) + 1n)];
    const results = await fetchResults(answering(reply), next);
    blocks.set(header.height, [header, results]);
    const truth = checkPlace((await fetchClaim(answering(found, tip), hash))!, hash, header, results);
    cases.push({ hash, found, reply, next, results, truth });
  }
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    if (mutator.oneIn(2)) {
      const link = answering(mutator.note(mutator.value(honest.reply, donor.reply)));
      return checkSame(await asInPool(() => fetchResults(link, honest.next)), honest.results);
    }
    const link = answering(mutator.note(mutator.value(honest.found, donor.found)), tip);
    const claim = (await asInPool(() => fetchClaim(link, honest.hash))) ?? nothing();
    const [header, results] = blocks.get(claim.height) ?? nothing();
    checkSame(checkPlace(claim, honest.hash, header, results), honest.truth);
  };
});

const OWNER = new Uint8Array(20).fill(7);
const coin = (field: number) => messageField(field, textField(1, 'uatom'), textField(2, '1000'));

const account = parser(() => {
  const key = messageField(
    2,
    textField(1, '/cosmos.crypto.secp256k1.PubKey'),
    messageField(2, new Uint8Array(35)),
  );
  const base = concat(
    textField(1, bech32.encodeFromBytes('cosmos', OWNER)),
    key,
    varintField(3, 5),
    varintField(4, 9),
  );
  const vesting = messageField(1, messageField(1, base), coin(2), coin(4), varintField(5, 99));
  const records = Object.entries({
    '/cosmos.auth.v1beta1.BaseAccount': base,
    '/cosmos.auth.v1beta1.ModuleAccount': concat(messageField(1, base), textField(2, 'mint')),
    '/cosmos.vesting.v1beta1.DelayedVestingAccount': vesting,
  }).map(([type, body]) => concat(textField(1, type), messageField(2, body)));
  return (mutator) => {
    const { honest, donor } = draw(mutator, records);
    const { address, sequence } =
      accountOf(OWNER, mutator.note(mutator.encoded(protobuf, honest, donor))) ?? nothing();
    check(
      sequence >= 0n && /qurswpc8qurswpc8qurswpc8qurswpc8|(07){20}/i.test(address),
      'It is of another owner.',
    );
  };
});

const coins = parser(() => {
  const stems = [
    [SINCE_0_43, fromHex('0214')],
    [UNTIL_0_42, utf8('balances')],
  ] as const;
  const values = [utf8('1000'), new ProtoMessage(coin(1)).bytes(1)];
  return (mutator) => {
    const [layout, stem] = mutator.pick(stems);
    const entry = { key: join([stem, OWNER, utf8('uatom')]), value: mutator.pick(values) };
    if (mutator.oneIn(2)) entry.key = mutator.bytes(entry.key);
    else entry.value = mutator.encoded(protobuf, entry.value, mutator.pick(values));
    const { denom, amount } = coinOf(layout, mutator.note(entry)) ?? nothing();
    checkSame(entry.key.subarray(-utf8(denom).length), utf8(denom));
    check(encoded(entry.value, 'latin1').includes(String(amount)), 'The amount is not in the value.');
  };
});

export default { 'proof-ops': proofOps, transaction, account, coins };
