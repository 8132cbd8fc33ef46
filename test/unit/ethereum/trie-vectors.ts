import { utf8 } from '../../../src/common/bytes.js';
import { vector } from '../../support/vectors.js';
import { bytes, keccak } from './kernel-support.js';

export const TRIE_FILES = [
  'trietest',
  'trietest_secureTrie',
  'trieanyorder',
  'trieanyorder_secureTrie',
  'hex_encoded_securetrie_test',
];

/** Each case's root, and its writes in order. `null` deletes. */
export function trieCases(file: string) {
  const read = (text: string) => (text.startsWith('0x') ? bytes(text) : utf8(text));
  const path = (key: string) => (/secure/i.test(file) ? keccak(read(key)) : read(key));
  return Object.values<any>(vector(`ethereum/trie/${file}.json`)).map(({ in: input, root }) => {
    const entries: [string, string | null][] = Array.isArray(input) ? input : Object.entries(input);
    return { root, writes: entries.map(([key, value]) => [path(key), value ? read(value) : null] as const) };
  });
}
