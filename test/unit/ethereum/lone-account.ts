import { keccak_256 } from '@noble/hashes/sha3.js';
import { concat, toHex } from '../../../src/common/bytes.js';
import { encodeRlp } from '../../../src/systems/ethereum/rlp.js';

const hex = (bytes: Uint8Array) => `0x${toHex(bytes)}`;
const loneLeaf = (key: Uint8Array, value: Uint8Array) =>
  encodeRlp([concat(Uint8Array.of(0x20), keccak_256(key)), value]);

/** A state of one account with one slot. Its balance and its slot hold the same number of `size` bytes. */
export function loneAccount(size: number) {
  const address = new Uint8Array(20).fill(size);
  const amount = Uint8Array.from({ length: size }, (_, i) => 0xff - i);
  const slotLeaf = loneLeaf(new Uint8Array(32), encodeRlp(amount));
  const [storageRoot, codeHash] = [keccak_256(slotLeaf), keccak_256(address)];
  const leaf = loneLeaf(address, encodeRlp([Uint8Array.of(size), amount, storageRoot, codeHash]));
  const balance = BigInt(hex(amount));
  return {
    claim: {
      root: keccak_256(leaf),
      address,
      slots: [0],
      proof: { accountProof: [hex(leaf)], storageProof: [{ key: '0x0', proof: [hex(slotLeaf)] }] },
    },
    proven: { value: { nonce: BigInt(size), balance, storageRoot, codeHash }, storage: [balance] },
  };
}
