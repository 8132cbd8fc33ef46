import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';
import { describe, expect, it } from 'vitest';
import {
  DEFAULT_SLOTS,
  entrySlot,
  occurrencesSlot,
  stateCountSlot,
} from '../../../src/systems/iden3/chain/slots.js';
import { parseDid } from '../../../src/systems/iden3/wallet/identity.js';
import { hasVectors, vector } from '../../support/vectors.js';

describe.skipIf(!hasVectors)('the vectors', () => {
  it('finds the State contract’s slots', () => {
    const known = vector('iden3/state-contract-slots.json');
    const { states, gistRoots } = DEFAULT_SLOTS;
    const id = parseDid(known.did, 'did');
    const count = stateCountSlot(states, id);
    expect(id).toBe(BigInt(known.idInt));
    expect(count).toBe(BigInt(known.stateEntriesLengthSlot));
    expect(entrySlot(count, 0n)).toBe(BigInt(known.stateEntriesDataStart));
    expect(occurrencesSlot(states, id, BigInt(known.stateInt))).toBe(BigInt(known.stateIndexesLengthSlot));
    expect(gistRoots).toBe(BigInt(known.gistRootEntriesLengthSlot));
    expect(entrySlot(gistRoots, 0n)).toBe(BigInt(known.gistRootEntriesDataStart));
  });
});

it('bundles all of iden3 with nothing of Ethereum', { timeout: 60_000 }, async () => {
  const input = fileURLToPath(new URL('../../../src/systems/iden3/index.ts', import.meta.url));
  const bundle = await rolldown({ input, treeshake: false, logLevel: 'silent' });
  const { output } = await bundle.generate({});
  await bundle.close();
  const modules = output.flatMap((item) => (item.type === 'chunk' ? item.moduleIds : []));
  const own = modules.map((id) => id.replaceAll('\\', '/').replace(/.*\/src\//, ''));
  expect(own).toContain('systems/iden3/chain/sources.ts');
  expect(own.filter((id) => /ethereum/i.test(id))).toEqual([]);
});
