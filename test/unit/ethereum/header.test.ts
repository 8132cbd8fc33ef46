import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { decodeHeader, encodeHeader } from '../../../src/systems/ethereum/header.js';
import { hasVectors, vector, vectorPath } from '../../support/vectors.js';

it.skipIf(!hasVectors)('hashes every header layout of the vectors, and every field counts', () => {
  const names = readdirSync(vectorPath('ethereum/headers'));
  expect(names.length).toBeGreaterThanOrEqual(8);
  for (const name of names) {
    const block = vector(`ethereum/headers/${name}`);
    const { fields } = decodeHeader(encodeHeader(block));
    expect(fields.hash, name).toBe(block.hash);
    expect(block, name).toMatchObject(fields);
    for (const [field, text] of Object.entries(fields).slice(1)) {
      const other = text === '0x' ? '0x01' : text.slice(0, -1) + (text.endsWith('1') ? '2' : '1');
      expect(decodeHeader(encodeHeader({ ...block, [field]: other })).fields.hash).not.toBe(block.hash);
    }
    expect(() => encodeHeader({ ...block, stateRoot: null })).toThrow('no valid stateRoot');
  }
});
