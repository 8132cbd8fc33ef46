// Inputs that fuzzing and the tests of limits have found.
import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { expect, test } from 'vitest';
import { rootCursor } from '../../../src/cache/node.js';
import { NO_BYTES, concat, toBinaryText } from '../../../src/common/bytes.js';
import { parseRange } from '../../../src/common/range.js';
import { cosmosDevnet, oasisDevnet } from '../../../src/devnet/index.js';
import { createClient, inlineEngine, quorum } from '../../../src/index.js';
import { verifyReceipt } from '../../../src/receipt/index.js';
import { cosmos, getBalance } from '../../../src/systems/cosmos/index.js';
import { collect } from '../../../src/systems/oasis/collect.js';
import { getAccount, oasis } from '../../../src/systems/oasis/index.js';
import { assembleProof, indexNodes } from '../../../src/systems/oasis/nodes.js';
import { decodeTransaction } from '../../../src/systems/oasis/reads/runtime-io.js';
import { decodeAccount } from '../../../src/systems/oasis/reads/staking.js';
import { decodeCbor } from '../../../src/systems/oasis/rpc.js';
import { engine, fixture } from '../../fuzz/support/target.js';

const refusal = (code: string, reason: string) => expect.objectContaining({ code, details: { reason } });

test('a negative nonce or index in an Oasis value is refused', () => {
  const unknown = refusal('UNSUPPORTED', 'UNKNOWN_ENCODING');
  expect(() => decodeAccount(new Uint8Array(21), encode({ general: { nonce: -1 } }))).toThrow(unknown);
  expect(() => decodeTransaction(new Uint8Array(32), encode([Uint8Array.of(1), -3]))).toThrow(unknown);
});

test('an Oasis tree whose nodes repeat is neither walked nor written out', async () => {
  const nothing = sha512_256(NO_BYTES);
  const levels = [];
  // Each node is both children of the next.
  for (let key = nothing; levels.length < 12;) {
    const value = concat(Uint8Array.of(1, 1, 0, 0), nothing, key, key);
    levels.push({ key: (key = sha512_256(value)), value });
  }
  const [nodes, root] = [indexNodes(levels), toBinaryText(levels.at(-1)!.key)];
  const walk: any = {
    root: rootCursor(root),
    peek: ({ id }: any) => nodes.get(id),
    child: (_: any, id: string) => rootCursor(id),
  };
  await expect(collect(walk, parseRange())).rejects.toEqual(refusal('INVALID_PROOF', 'MALFORMED'));
  expect(() => assembleProof(root, nodes)).toThrow(refusal('INVALID_PROOF', 'MALFORMED'));
});

test('an Oasis reply of very many items is refused before it is decoded', () => {
  expect(decodeCbor(encode(Array(2 ** 16 - 1).fill(0)))).toHaveLength(2 ** 16 - 1);
  expect(() => decodeCbor(encode(Array(2 ** 16).fill(0)))).toThrow(
    refusal('LIMIT_EXCEEDED', 'TOO_MANY_ENTRIES'),
  );
});

test.each<[string, () => any, any, (client: any, address: string, options?: object) => Promise<any>]>([
  ['Oasis', () => oasisDevnet({ accounts: true, validators: 1, keepVersions: 1 }), oasis, getAccount],
  [
    'Cosmos',
    () => cosmosDevnet({ balances: { alice: { uatom: 9n } }, validators: 1, keepVersions: 1 }),
    cosmos,
    (client, address, options) => getBalance(client, address, 'uatom', options),
  ],
])('a stale typed read of %s moves off a pruned head', async (_, open, system, read) => {
  const net = open();
  const client = createClient({
    system: system({ endpoints: [net.endpoint().url], fetch: net.fetch }),
    trust: quorum({ threshold: 1 }),
    engine: inlineEngine(),
    limits: { retries: 0, refreshMs: 600_000 },
  });
  const { height } = await client.sync();
  net.transfer({ from: 'alice', to: 'bob', amount: 1 });
  await expect(read(client, net.address('alice'))).rejects.toMatchObject({ code: 'PRUNED' });
  const { head } = await read(client, net.address('alice'), { allowStale: true });
  expect(head.height).toBeGreaterThan(height);
  await client.close();
});

test('a MoeingADS receipt for the start guard is an empty value, or refused where the guards are named', async () => {
  const { claim } = fixture('receipts/1/expected.json').moeingads;
  const file = fixture('receipts/1/moeingads.json');
  const guards = { start: '00'.repeat(8), end: 'ff'.repeat(8) };
  // The recorded absence is proven by the start guard's entry.
  const receipt = { ...file, entries: [{ ...file.entries.at(-1), key: guards.start }] };
  expect((await verifyReceipt(receipt, claim, { engine })).entries[0].value).toEqual(NO_BYTES);
  await expect(verifyReceipt(receipt, { ...claim, guards }, { engine })).rejects.toMatchObject({
    code: 'INVALID_PROOF',
    message: expect.stringContaining('between the guards'),
  });
});
