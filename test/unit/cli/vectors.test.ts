// Replies and proofs that others made, saved as files.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasVectors, vector, vectorPath } from '../../support/vectors.js';
import { run } from './run.js';

const hexOf = (text: string, encoding: BufferEncoding = 'base64') =>
  `0x${Buffer.from(text, encoding).toString('hex')}`;
const envelope = (result: unknown) => ({ jsonrpc: '2.0', id: 1, result });

/** The proven value, or the error. */
async function verify(flags: string, file: unknown) {
  const { stdout } = await run(
    `verify - --json ${flags}`,
    typeof file === 'string' ? file : JSON.stringify(file, null, 2),
  );
  const { entries, error } = JSON.parse(stdout);
  return error ?? entries[0].value;
}

describe.skipIf(!hasVectors)('saved by others', () => {
  test('eth_getProof replies', async () => {
    for (const name of readdirSync(vectorPath('ethereum/get-proof'))) {
      const { block, proofs } = vector(`ethereum/get-proof/${name}`);
      for (const { result, expect: expected } of proofs) {
        const flags = `--system ethereum --root ${block.stateRoot} --key ${result.address}`;
        expect(await verify(flags, envelope(result))).toEqual(
          expected.account === 'absent'
            ? null
            : expect.objectContaining({ balance: String(BigInt(result.balance)) }),
        );
        for (const { key, value } of result.storageProof) {
          expect(await verify(`${flags}/${key}`, [envelope(result)])).toBe(String(BigInt(value)));
        }
      }
    }
  });

  test('abci_query replies: with a proof, without one, and from before ICS-23', async () => {
    for (const { store, key, value, proofOps, app_hash } of vector(
      'cosmos/store-proofs/two_op_proofs.json',
    )) {
      const flags = `--system cosmos --root ${app_hash} --key ${store}/${hexOf(key)}`;
      const proven = value ? hexOf(value) : null;
      expect(await verify(flags, envelope({ response: { code: 0, proofOps } }))).toBe(proven);
      expect(await verify(flags, { code: 0, proof_ops: proofOps })).toBe(proven);
    }
    const flags = `--system cosmos --root ${'11'.repeat(32)} --key a/01`;
    for (const [name, code, cause] of [
      ['rpc/kvstore-0.34/abci_query_with_existing_key', 'INVALID_INPUT', 'prove=true'],
      ['rpc/kvstore-0.38/abci_query_with_non_existent_key', 'INVALID_INPUT', 'prove=true'],
      ['rpc/gaia/block_at_height_0', 'UNAVAILABLE', 'height must be greater'],
      ['legacy/abci_client_state_proof', 'UNSUPPORTED', 'verifyLegacy'],
    ]) {
      expect(await verify(flags, vector(`cosmos/${name}.json`))).toMatchObject({
        code,
        message: expect.stringContaining(cause),
      });
    }
  });

  test.each(['iavl', 'tendermint', 'smt'])('ICS-23 proofs under spec=%s', async (spec) => {
    for (const name of readdirSync(vectorPath(`cosmos/ics23/${spec}`)).filter(
      (name) => !/batch/.test(name),
    )) {
      const file = vector(`cosmos/ics23/${spec}/${name}`);
      const flags = `--system cosmos --param spec=${spec} --root ${file.root} --key ${file.key}`;
      for (const form of [file, file.proof])
        expect(await verify(flags, form)).toBe(file.value ? `0x${file.value}` : null);
    }
  });

  test('iden3: status replies, tuples with bare numbers, and the older tree', async () => {
    for (const { response } of vector('iden3/revocation-status.json').cases) {
      expect(await verify('--system iden3 --root 0 --key 7', response)).toBeNull();
    }
    for (const tuple of vector('iden3/contract-proofs.json').cases) {
      const bare = JSON.stringify(tuple).replace(/"(\d+)"/g, '$1');
      const flags = `--system iden3 --root ${tuple.root} --key ${tuple.index}`;
      expect(await verify(flags, bare)).toBe(tuple.existence ? tuple.value : null);
    }
    const older = vector('iden3/legacy-v0.0.8.json').cases.find(({ kind }: any) => kind === 'proof');
    const flags = `--system iden3 --root ${older.root} --key ${older.hIndex} --value ${older.hValue}`;
    const proof = older.proofHex ?? older.proof;
    expect(await verify(`${flags} --param variant=v0.0.8`, proof)).toMatch(/^\d+$/);
    expect(await verify(flags, proof)).toMatchObject({ code: 'INVALID_PROOF' });
  });

  test('Oasis proofs', async () => {
    const { root, cases } = vector('oasis/mkvs-syncget-proofs.json');
    for (const { key, value, proof_cbor } of cases) {
      expect(await verify(`--system oasis --root ${root} --key ${hexOf(key, 'utf8')}`, proof_cbor)).toBe(
        hexOf(value, 'utf8'),
      );
    }
  });

  test('a Keybase path reply with no proof in it is no absence', async () => {
    const flags = `--system keybase --root ${'11'.repeat(32)} --key ${'24'.repeat(16)}`;
    expect((await verify(flags, vector('keybase/main-tree-path-max.json'))).message).toContain(
      'enc_value_with_proof',
    );
  });
});
