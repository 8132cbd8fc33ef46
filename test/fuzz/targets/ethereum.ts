import { createKeccak } from 'hash-wasm';
import { NO_BYTES, equalBytes } from '../../../src/common/bytes.js';
import { accountPath, changeState, slotPath } from '../../../src/devnet/ethereum/state.js';
import { checkReceipts, checkTransactions } from '../../../src/systems/ethereum/body.js';
import { decodeHeader, encodeHeader } from '../../../src/systems/ethereum/header.js';
import { verify } from '../../../src/systems/ethereum/index.js';
import { lookup } from '../../../src/systems/ethereum/kernel.js';
import { accountHashes, trieFormat } from '../../../src/systems/ethereum/nodes.js';
import { decodeRlp, encodeRlp } from '../../../src/systems/ethereum/rlp.js';
import {
  gasPriceOf,
  hashOfRaw,
  parseTransaction,
  senderOf,
} from '../../../src/systems/ethereum/transaction.js';
import { buildTrie, listRoot } from '../../../src/systems/ethereum/trie-root.js';
import { rlp } from '../support/codecs.js';
import { fromHex, hex, join } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import {
  asInPool,
  check,
  checkSame,
  draw,
  engine,
  fixture,
  oracle,
  parser,
  verifier,
} from '../support/target.js';

const hasher = await createKeccak(256);
const keccak = (bytes: Uint8Array) => hasher.init().update(bytes).digest('binary');
const prefixed = (bytes: Uint8Array) => `0x${hex(bytes)}`;

/** Edits one node, and puts its new hash into each node above it. */
function reseal(mutator: Mutator, honest: Uint8Array[], donor: Uint8Array[]) {
  const nodes = [...honest];
  let at = mutator.below(nodes.length);
  nodes[at] = mutator.encoded(rlp, nodes[at], mutator.pick(donor));
  for (; at > 0; at--) {
    nodes[at - 1] = join([honest[at - 1]]);
    nodes[at - 1].set(keccak(nodes[at]), Buffer.from(honest[at - 1]).indexOf(keccak(honest[at])));
  }
  return { root: keccak(nodes[0]), nodes };
}

/** A node's items. An embedded node stays encoded, inside an array: off the path, the kernel reads none. */
function itemsOf(node: Uint8Array) {
  let at = 0;
  const size = () => {
    if (node[at] < 0x80) return 1;
    const short = node[at++] & 0x3f;
    return short < 56
      ? short
      : node.subarray(at, (at += short - 55)).reduce((sum, byte) => 256 * sum + byte, 0);
  };
  const items = [];
  for (size(); at < node.length;) {
    const [start, length] = [at, size()];
    at += length;
    items.push(node[start] < 0xc0 ? node.subarray(at - length, at) : [node.subarray(start, at)]);
  }
  return items;
}

/** A plain walk down a trie, as the oracle for roots that no model has. */
function walk(root: Uint8Array, path: Uint8Array, nodes: Uint8Array[]) {
  const byHash = new Map(nodes.map((node) => [hex(keccak(node)), node]));
  let [next, rest]: [any, string] = [root, hex(path)];
  while (next.length) {
    const node: any = itemsOf(Array.isArray(next) ? next[0] : byHash.get(hex(next))!);
    if (!node.length) break;
    if (node.length === 17) {
      if (!rest) return node[16].length ? node[16] : null;
      [next, rest] = [node[parseInt(rest[0], 16)], rest.slice(1)];
      continue;
    }
    const shared = hex(node[0]).slice(node[0][0] & 0x10 ? 1 : 2);
    if (node[0][0] & 0x20) return rest === shared ? node[1] : null;
    if (!rest.startsWith(shared)) break;
    [next, rest] = [node[1], rest.slice(shared.length)];
  }
  return null;
}

function trieCases() {
  // Short paths and values give extensions, embedded nodes and values in branches.
  const paths = ['', '01', '0123', '012345', '012346', '0124', '80', '81', 'abcdef', 'ff'].map(fromHex);
  return [0b10, 0b111100, 0b1011011010, 0b1111111111].flatMap((members) => {
    const values = paths.map((_, i) => new Uint8Array((members >> i) & 1 ? (i % 3 ? 2 : 33) : 0).fill(i + 1));
    const { root, prove } = buildTrie(paths.map((path, i) => [path, values[i]]));
    return paths.map((path, index) => ({ root, path, index, values, nodes: prove(path) }));
  });
}

const trie = verifier(() => {
  const cases = trieCases();
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, cases);
    const { path } = asked;
    if (mutator.cheats(2)) {
      const { root, nodes } = mutator.note({ path, ...reseal(mutator, honest.nodes, donor.nodes) });
      return checkSame(
        await lookup(engine, root, path, nodes),
        oracle(() => walk(root, path, nodes)),
      );
    }
    const at = mutator.below(honest.nodes.length);
    const nodes = mutator.oneIn(2)
      ? mutator.list(honest.nodes, donor.nodes)
      : honest.nodes.with(at, mutator.bytes(honest.nodes[at], mutator.pick(donor.nodes)));
    const { root } = mutator.note({ root: honest.root, path, nodes });
    const value = honest.values[asked.index];
    checkSame(await lookup(engine, root, path, nodes), value.length ? value : null);
  };
});

const getProof = verifier(() => {
  const addresses = [1, 2, 3, 4, 5, 6, 7].map((byte) => new Uint8Array(20).fill(byte));
  const accounts = addresses.slice(2).map((address, i) => {
    const storage = Array.from({ length: i }, (_, slot) => [slot, 200n ** BigInt(slot * i)]);
    return [prefixed(address), { balance: 10n ** BigInt(5 * i), nonce: i, storage }];
  });
  const state = changeState(undefined, Object.fromEntries(accounts));
  const cases = addresses.flatMap((address) =>
    [0n, 2n].map((slot) => {
      const account = state.accounts.get(hex(address));
      const nodes = state.trie.prove(accountPath(hex(address)));
      const storageProof = [
        { key: `0x${slot}`, proof: (account?.trie.prove(slotPath(slot)) ?? []).map(prefixed) },
      ];
      const { nonce, balance, trie } = account ?? {};
      const value = trie ? { nonce, balance, storageRoot: trie.root, codeHash: keccak(NO_BYTES) } : null;
      const truth = { value, storage: [account?.storage.get(slot) ?? 0n] };
      return { address, slot, nodes, truth, proof: { accountProof: nodes.map(prefixed), storageProof } };
    }),
  );
  const integer = (bytes: Uint8Array) => BigInt(`0x0${hex(bytes)}`);
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, cases);
    const { address } = asked;
    if (mutator.cheats(4)) {
      const { root, nodes } = reseal(mutator, honest.nodes, donor.nodes);
      const { value } = await verify(mutator.note({ root, address, proof: { accountProof: nodes } }), {
        engine,
      });
      const fields: any = oracle(() => {
        const stored = walk(root, keccak(address), nodes);
        return stored && decodeRlp(stored);
      });
      const truth = fields && [integer(fields[0]), integer(fields[1]), ...fields.slice(2)];
      return checkSame(value && Object.values(value), truth);
    }
    const proof = mutator.value(honest.proof, donor.proof);
    const claim = { root: state.trie.root, address, slots: [asked.slot], proof };
    checkSame(await verify(mutator.note(claim), { engine }), asked.truth);
  };
});

const rlpItems = parser(() => {
  const nodes = trieCases().flatMap((each) => each.nodes);
  const { children } = trieFormat(engine);
  return (mutator) => {
    const bytes = mutator.note(mutator.encoded(rlp, mutator.pick(nodes), mutator.pick(nodes)));
    const named = [...children(bytes), ...accountHashes(bytes)];
    check(
      named.every((hash) => hash === null || hash.length === 32),
      'A child is not a hash.',
    );
    if (mutator.oneIn(8)) hashOfRaw(join([Uint8Array.of(3), bytes]));
    checkSame(encodeRlp(decodeRlp(bytes)), bytes);
  };
});

/** What go-ethereum answered to a method. */
const recorded = (method: RegExp): any[] =>
  Object.entries(fixture('ethereum/go-node.json').results)
    .filter(([call]) => method.test(call))
    .map(([, result]) => result);

const header = verifier(() => {
  const cases = recorded(/^eth_getBlockByHash.*false/).map((block) => {
    const truth = decodeHeader(encodeHeader(block));
    checkSame(prefixed(truth.hash), block.hash);
    return truth;
  });
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const block = mutator.note(mutator.value(honest.fields, donor.fields));
    const bytes = await asInPool(() => encodeHeader(block));
    // The hash decides, so no other header may share it; and any header may be claimed as a head.
    if (equalBytes(keccak(bytes), honest.hash)) checkSame(decodeHeader(bytes), honest);
    else if (mutator.oneIn(8)) checkSame(encodeHeader(decodeHeader(bytes).fields), bytes);
  };
});

/** Blocks of one or two of the recorded items, each with only the fields that `strip` leaves. */
function bodyTarget(
  load: () => any[],
  strip: (item: any) => object,
  open: (list: unknown, root: Uint8Array) => any[],
) {
  return verifier(() => {
    const all = load().flatMap(({ list, root }) =>
      open(list, fromHex(root)).map((item, i) => ({ item, json: strip(list[i]) })),
    );
    const cases = [...all.map((one) => [one]), all.slice(0, 2)].map((members) => ({
      list: members.map(({ json }) => json),
      items: members.map(({ item }) => item),
      root: listRoot(members.map(({ item }) => item.encoded)),
    }));
    return (mutator) => {
      const { honest, donor } = draw(mutator, cases);
      checkSame(open(mutator.note(mutator.value(honest.list, donor.list)), honest.root), honest.items);
    };
  });
}

const fullBlocks = () => recorded(/^eth_getBlockByHash.*true/);
const without = (item: object, names: RegExp) =>
  Object.fromEntries(Object.entries(item).filter(([name]) => !names.test(name)));
const UNHASHED = /^(block|transaction|hash|from|gasUsed|effective|contract|logIndex|removed)/;

const transactions = bodyTarget(
  () => fullBlocks().map((block) => ({ list: block.transactions, root: block.transactionsRoot })),
  (transaction) => without(transaction, UNHASHED),
  checkTransactions,
);

const receipts = bodyTarget(
  () =>
    recorded(/^eth_getBlockReceipts/).map((list) => ({
      list,
      root: fullBlocks().find(({ hash }) => hash === list[0].blockHash).receiptsRoot,
    })),
  (receipt) => ({
    ...without(receipt, UNHASHED),
    logs: receipt.logs.map((log: object) => without(log, UNHASHED)),
  }),
  checkReceipts,
);

/** What is worked out from a transaction once its block's root has vouched for it. */
const sender = parser(() => {
  const cases = fullBlocks().flatMap((block) => block.transactions);
  return (mutator) => {
    const { honest, donor } = draw<any>(mutator, cases);
    const transaction = parseTransaction(mutator.note(mutator.value(honest, donor)));
    check(gasPriceOf(transaction, 7n) >= 0n, 'A negative price.');
    // Recovering a key costs as much as a hundred other inputs.
    if (!mutator.oneIn(100)) return;
    const from = prefixed(senderOf(transaction));
    if (prefixed(transaction.hash) === honest.hash) checkSame(from, honest.from);
  };
});

export default { trie, 'get-proof': getProof, header, transactions, receipts, sender, rlp: rlpItems };
