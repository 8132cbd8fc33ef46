// The demo's samples, and the receipts of the first release, as files of every system.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { SYSTEMS } from '../../../src/saved/question.js';
import { run } from './run.js';

const read = (path: string) => readFileSync(path, 'utf8');
const SAMPLES = JSON.parse(read('web-demo/src/views/inspector/samples.json'));
const receiptOf = (system: string) => read(`test/fixtures/receipts/1/${system}.json`);
const EXPECTED = JSON.parse(receiptOf('expected'));

const paramFlags = (parameters = {}) =>
  Object.entries(parameters)
    .map(([name, value]) => ` --param ${name}=${value}`)
    .join('');

async function verify(flags: string, file: string) {
  const { code, stdout } = await run(`verify - --json ${flags}`, file);
  return { code, ...JSON.parse(stdout) };
}

function receiptFlags(system: string) {
  const { root, tree, arity, hashSize, keyLength } = EXPECTED[system].claim;
  return `--root ${root}${paramFlags(tree ? { tree } : arity ? { arity, hashSize, keyLength } : {})}`;
}

describe.each(SYSTEMS)('%s', (system) => {
  test('each sample is what its name says', async () => {
    const { samples, ...shared } = SAMPLES[system];
    const outcomes: Record<string, unknown> = {};
    for (const sample of samples) {
      const { name, root, parameters, key, value, file } = { ...shared, file: samples[0].file, ...sample };
      const asked = `${key ? ` --key ${key}` : ''}${value ? ` --value ${value}` : ''}${paramFlags(parameters)}`;
      const { entries, error } = await verify(`--system ${system} --root ${root}${asked}`, file);
      outcomes[name] = error?.code ?? (entries[0].value === null ? 'absent' : 'present');
    }
    expect({ Incomplete: 'INCOMPLETE_PROOF', ...outcomes }).toEqual({
      Present: 'present',
      Absent: 'absent',
      Forged: 'INVALID_PROOF',
      Incomplete: 'INCOMPLETE_PROOF',
      Receipt: 'present',
    });
  });

  test('a receipt needs no --system, and each key that it prints can be asked for', async () => {
    const [flags, file] = [receiptFlags(system), receiptOf(system)];
    const all = await verify(flags, file);
    expect(all).toMatchObject({ code: 0, system, systemAssumed: true });
    expect(all.entries).toHaveLength(EXPECTED[system].entries.length);
    for (const entry of all.entries) {
      const one = await verify(`${flags} --system ${system} --key ${entry.key}`, file);
      expect(one).toEqual({ code: 0, system, systemAssumed: false, entries: [entry] });
    }
    const receipt = JSON.parse(file);
    const without = JSON.stringify({ ...receipt, entries: receipt.entries.slice(1) });
    expect(await verify(`${flags} --key ${all.entries[0].key}`, without)).toMatchObject({
      code: 3,
      error: { code: 'INCOMPLETE_PROOF', reason: 'NO_ENTRY' },
    });
  });

  test('a receipt under the name of another system proves nothing', async () => {
    for (const other of [...SYSTEMS.filter((name) => name !== system), 'constructor']) {
      const file = JSON.stringify({ ...JSON.parse(receiptOf(system)), system: other });
      const { code, error } = await verify(`--root ${EXPECTED[system].claim.root}`, file);
      expect(code).not.toBe(0);
      expect(error.code).not.toBe('INTERNAL');
    }
  });
});

test.each([
  ['ethereum', `0x${'70'.repeat(20)}/3`, '103'],
  ['iden3', '0x25', '1'],
  ['cosmos', 'bank/007561746F6D', '0x31303030'],
  ['flow', EXPECTED.flow.entries[0].key.path, '0x76'],
])('%s: a receipt answers for %s, however that is typed', async (system, key, value) => {
  const { entries } = await verify(`${receiptFlags(system)} --key ${key}`, receiptOf(system));
  expect(entries).toEqual([{ key, value }]);
});

test.each([
  ['iden3', '', 2, '--param tree=claims|revocations|roots'],
  ['iden3', ' --param tree=revocations', 1, 'root'],
  ['iden3', ' --param tree=claims --param variant=v0.0.8', 2, 'does not apply'],
  ['iden3', ' --param tree=claims --value 1', 2, 'Leave out --value'],
  ['unitrie', '', 2, '--param arity=2|16|256 and --param hashSize=20|32'],
  ['flow', ' --param pathVersion=0', 1, 'another path'],
  ['moeingads', ' --param guards=00/01', 1, 'between the guards'],
  ['moeingads', ' --param guards=00', 2, 'START/END'],
  ['moeingads', ' --param guards=00/ff', 0, ''],
  ['oasis', ' --system keybase', 1, 'is for "oasis"'],
])('a receipt of %s, with%s', async (system, flags, code, cause) => {
  const result = await run(`verify - --root ${EXPECTED[system].claim.root}${flags}`, receiptOf(system));
  expect(result).toMatchObject({ code, stderr: expect.stringContaining(cause) });
});
