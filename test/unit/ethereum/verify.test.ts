import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/systems/ethereum/verify.js';
import { hasVectors, vector, vectorPath } from '../../support/vectors.js';
import { bytes, engine, hex, keccak, refusalOf } from './kernel-support.js';

const EMPTY_ROOT = hex(keccak(bytes('80')));
const LEFT_OUT = 'INCOMPLETE_PROOF KEY_LEFT_OUT';
const MALFORMED = 'INVALID_PROOF MALFORMED';

const check = (claim: any) => verify(claim, { engine });

function recorded(file: string) {
  const { block, proofs } = vector(`ethereum/get-proof/${file}`);
  return (proofs as any[]).map(({ result, expect }) => ({
    root: block.stateRoot,
    address: result.address,
    slots: result.storageProof.map(({ key }: any) => BigInt(key)),
    proof: result,
    present: expect.account === 'present',
  }));
}

describe.skipIf(!hasVectors)('recorded replies', () => {
  test('each gives the account and slots that it states', async () => {
    const claims = readdirSync(vectorPath('ethereum/get-proof')).flatMap(recorded);
    expect(claims.length).toBeGreaterThan(20);
    for (const claim of claims) {
      const { nonce, balance, storageHash, codeHash, storageProof } = claim.proof;
      const account = {
        nonce: BigInt(nonce),
        balance: BigInt(balance),
        storageRoot: bytes(storageHash),
        codeHash: bytes(codeHash),
      };
      expect(await check(claim)).toEqual({
        value: claim.present ? account : null,
        storage: storageProof.map(({ value }: any) => BigInt(value)),
      });
    }
  });

  type Change = (proof: any, claim: any) => unknown;
  const eachSlot = (change: (entry: any) => unknown) => (proof: any) => proof.storageProof.forEach(change);
  const eachNode = (change: (node: string) => unknown) => (proof: any) =>
    (proof.accountProof = proof.accountProof.map(change));
  const [CONTRACT, EMBEDDED, NO_STORAGE, ABSENT] = [0, 1, 2, 3];
  function changed(index: number, change: Change) {
    const claim = recorded('dev-anvil.json')[index];
    change(claim.proof, claim);
    return check(claim);
  }

  test.each<[string, number, Change]>([
    [
      'zero hashes for an absent account',
      ABSENT,
      (p) => (p.codeHash = p.storageHash = `0x${'0'.repeat(64)}`),
    ],
    ...[[], ['0x80'], null].flatMap((nodes) =>
      [NO_STORAGE, ABSENT].map((index): [string, number, Change] => [
        `${JSON.stringify(nodes)} for no storage`,
        index,
        eachSlot((entry) => (entry.proof = nodes)),
      ]),
    ),
    ['no storageProof for an absent account', ABSENT, (p) => (p.storageProof = null)],
    [
      'embedded nodes left out',
      EMBEDDED,
      eachSlot((entry) => {
        const hashed = entry.proof.filter((node: string) => node.length >= 66);
        expect(hashed.length).toBeLessThan(entry.proof.length);
        entry.proof = hashed;
      }),
    ],
    ['shortened keys', CONTRACT, eachSlot((entry) => (entry.key = `0x${BigInt(entry.key).toString(16)}`))],
    ['slots in another order', CONTRACT, (p) => p.storageProof.reverse()],
    ['upper-case hex without a prefix', CONTRACT, eachNode((node) => node.slice(2).toUpperCase())],
    ['nodes as bytes', CONTRACT, eachNode(bytes)],
    ['the whole JSON-RPC reply', CONTRACT, (result, claim) => (claim.proof = { id: 1, result })],
    ['slots as hex', CONTRACT, (_, claim) => (claim.slots = ['0x0', '0x01', `0x${'2'.padStart(64, '0')}`])],
    ['false echoed fields', CONTRACT, (p) => Object.assign(p, { balance: '0x9', storageHash: EMPTY_ROOT })],
    ['false echoed slot values', CONTRACT, eachSlot((entry) => (entry.value = '0x999'))],
  ])('the answer is the same with %s', async (_, index, change) => {
    expect(await changed(index, change)).toEqual(await changed(index, () => {}));
  });

  test.each<[string, Change, string]>([
    ['another root', (_, claim) => (claim.root = hex(keccak(bytes('')))), 'INVALID_PROOF ROOT_MISMATCH'],
    [
      'a changed leaf',
      (p) => (p.accountProof[2] = `${p.accountProof[2].slice(0, -2)}00`),
      'INVALID_PROOF HASH_MISMATCH',
    ],
    ['no leaf', (p) => p.accountProof.pop(), LEFT_OUT],
    ['[] for storage that exists', eachSlot((entry) => (entry.proof = [])), LEFT_OUT],
    [
      '["0x80"] for storage that exists',
      eachSlot((entry) => (entry.proof = ['0x80'])),
      'INVALID_PROOF ROOT_MISMATCH',
    ],
    ['a slot left out', (p) => p.storageProof.pop(), LEFT_OUT],
    ['no accountProof', (p) => delete p.accountProof, MALFORMED],
    ['a slot with no key', eachSlot((entry) => delete entry.key), MALFORMED],
    ['a number as a node', eachNode(() => 7), MALFORMED],
    ['an odd number of digits', eachNode((node) => `${node}0`), MALFORMED],
    ['a letter that is not hex', eachNode((node) => `${node}0g`), MALFORMED],
    ['a character outside ASCII', eachNode((node) => `${node}0İ`), MALFORMED],
    ['a huge node', eachNode(() => '00'.repeat(1025)), 'LIMIT_EXCEEDED NODE_TOO_LARGE'],
    ['too many nodes', (p) => (p.accountProof = Array(129).fill('0x80')), 'LIMIT_EXCEEDED TOO_MANY_NODES'],
  ])('refuses %s', async (_, change, expected) => {
    expect(await changed(CONTRACT, change).catch(refusalOf)).toBe(expected);
  });
});

test.each([
  [{ root: '0x12' }, /root must be 32 bytes/],
  [{ address: '0x12' }, /address/],
  [{ slots: 0 }, /slots must be an array/],
  [{ slots: [-1] }, /slot/],
  [{ proof: undefined }, /proof must be an object/],
  [{ proof: Promise.resolve() }, /await/],
  [{ proof: '{}' }, /JSON.parse/],
  [{ proof: [] }, /accountProof/],
  [{ proof: { error: { message: 'missing trie node' } } }, /missing trie node/],
])('names the slip in %o', async (slip, message) => {
  const claim = { root: EMPTY_ROOT, address: new Uint8Array(20), proof: { accountProof: [] } };
  expect(await check(claim)).toEqual({ value: null, storage: [] });
  await expect(check({ ...claim, ...slip })).rejects.toMatchObject({
    code: 'INVALID_INPUT',
    message: expect.stringMatching(message),
  });
});
