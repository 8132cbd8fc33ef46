import fc from 'fast-check';
import { keccak256, parseTransaction as parseWithViem, serializeTransaction, toHex } from 'viem';
import { privateKeyToAccount } from 'viem/accounts';
import { describe, expect, it } from 'vitest';
import { toBytes } from '../../../src/common/input.js';
import { checkReceipts } from '../../../src/systems/ethereum/body.js';
import { hashOfRaw, parseTransaction, senderOf } from '../../../src/systems/ethereum/transaction.js';
import { hasVectors, vector } from '../../support/vectors.js';

describe.skipIf(!hasVectors)('the receipts of mainnet block 21925176', () => {
  const load = () => vector('ethereum/receipts/mainnet-21925176.json');
  const check = (list: unknown) =>
    checkReceipts(
      list,
      toBytes(vector('ethereum/get-proof/mainnet-21925176.json').block.receiptsRoot, 'root'),
    );
  const invalid = (reason: string) => expect.objectContaining({ code: 'INVALID_PROOF', details: { reason } });

  it('rebuild its root', () => {
    expect(check(load()).map((one) => one.cumulativeGasUsed)).toEqual(
      load().map((one: any) => BigInt(one.cumulativeGasUsed)),
    );
  });

  it.each<[string, (list: any[]) => unknown, string]>([
    ['a flipped status', (list) => (list[0].status = '0x0'), 'ROOT_MISMATCH'],
    ['a dropped log', (list) => list[0].logs.pop(), 'ROOT_MISMATCH'],
    ['a dropped receipt', (list) => list.pop(), 'ROOT_MISMATCH'],
    ['another order', (list) => list.reverse(), 'ROOT_MISMATCH'],
    ['another type', (list) => (list[0].type = '0x1'), 'ROOT_MISMATCH'],
    [
      'a status passed off as a root',
      (list) => Object.assign(list[0], { status: null, root: '0x01' }),
      'MALFORMED',
    ],
    ['a short topic', (list) => (list[0].logs[0].topics[0] = '0x01'), 'MALFORMED'],
  ])('are refused with %s', (_, change, reason) => {
    const list = load();
    change(list);
    expect(() => check(list)).toThrow(invalid(reason));
  });

  it('are refused with junk in a committed field', () => {
    const field = fc.constantFrom('status', 'cumulativeGasUsed', 'logsBloom', 'logs');
    const list = load();
    const property = fc.property(field, fc.jsonValue({ maxDepth: 2 }), (name, junk) => {
      const changed = [{ ...list[0], [name]: junk }, ...list.slice(1)];
      expect(() => check(changed)).toThrow(expect.objectContaining({ code: 'INVALID_PROOF' }));
    });
    fc.assert(property, { numRuns: 15 });
  });
});

it('rebuilds a blob transaction that viem signed, and hashes it without its blobs', async () => {
  const account = privateKeyToAccount(`0x${'11'.repeat(32)}`);
  const blobVersionedHashes = [`0x01${'22'.repeat(31)}` as const];
  const quantities = {
    chainId: 1,
    nonce: 2,
    maxPriorityFeePerGas: 3n,
    maxFeePerGas: 4n,
    gas: 5n,
    value: 6n,
    maxFeePerBlobGas: 7n,
  };
  const raw = await account.signTransaction({
    ...quantities,
    to: account.address,
    blobVersionedHashes,
    type: 'eip4844',
  } as any);
  const signed: any = parseWithViem(raw);
  const ours = parseTransaction({
    ...Object.fromEntries(Object.entries(quantities).map(([name, value]) => [name, toHex(value)])),
    ...{ type: '0x3', to: account.address, input: '0x', blobVersionedHashes },
    ...{ r: signed.r, s: signed.s, v: toHex(signed.yParity) },
  });
  expect(toHex(ours.encoded)).toBe(raw);
  expect(toHex(senderOf(ours))).toBe(account.address.toLowerCase());
  const sent = serializeTransaction({
    ...signed,
    sidecars: [{ blob: '0x01', commitment: '0x02', proof: '0x03' }],
  });
  expect(sent).not.toBe(raw);
  expect(toHex(hashOfRaw(toBytes(sent, 'sent')))).toBe(keccak256(raw));
});
