/** Known answers as plain data, for the unit tests and the browsers alike. */
import { hexToBytes as bytes } from '@noble/hashes/utils.js';
import { readFileSync } from 'node:fs';
import { toHex } from '../../../src/common/bytes.js';
import { EMPTY, encodeBatch, encodeProof, proofFields, rootOf, sized } from '../../reference/flow.js';
import { vector } from '../../support/vectors.js';

export const goTrees: any[] = JSON.parse(
  readFileSync(new URL('../../fixtures/flow/go-trees.json', import.meta.url), 'utf8'),
);

export interface Cases {
  reads: { claim: any; value: string }[];
  writes: { claim: any; changes: any[]; root: string }[];
}

const NOTHING = new Uint8Array(0);
const bare = (path: string, value = '') => encodeProof(proofFields(bytes(path), bytes(value), []));

/** Writes to the empty tree, whose absence proofs all end at the root. */
export const fromEmpty = (entries: string[][], root: string) => ({
  claim: { root: EMPTY[256], proof: encodeBatch(entries.map(([path]) => bare(path))) },
  changes: entries.map(([path, value]) => [{ path }, value]),
  root,
});

export function generatedEntries(pairs: number) {
  let x = 0;
  const draw = () => (x = (x * 1140671485 + 12820163) % 65536).toString(16).padStart(4, '0');
  return Array.from({ length: pairs }, () => [draw().padStart(64, '0'), draw()]);
}

export const goCases = (): Cases => ({
  reads: goTrees.flatMap(({ root, batch, pathVersion, registers }) =>
    registers.flatMap(({ owner, key, path, value, proof }: any) => [
      { claim: { root, proof, key: { owner, key }, pathVersion }, value },
      { claim: { root, proof: batch, path }, value },
    ]),
  ),
  writes: goTrees.map(({ root, batch, pathVersion, registers, nextRoot }) => ({
    claim: { root, proof: batch, pathVersion },
    changes: registers.map(({ owner, key, next }: any) => [{ owner, key }, next]),
    root: nextRoot,
  })),
});

export function vectorCases(): Cases {
  const { proof, batchProof, payloads } = vector('flow/encodings.json');
  const { defaultHashes, compactLeaves, tries, generatedTries, paths } = vector('flow/hashes.json');
  const path = bytes(proof.path);
  const alone = (at: string) => rootOf(bytes(at), bytes('41'), []);
  const payload = payloads.find(({ version }: any) => version === 0);
  const withPayload = {
    ...proofFields(path, NOTHING, []),
    payload: sized(8, bytes(payload.bytes).subarray(3)),
  };
  // The root is built on the stated empty hash; the proof leaves the kernel to supply its own.
  const beside = (at: Uint8Array, value: string, height: number, hash: string) => {
    const siblings = Array.from({ length: 256 - height }, (_, d) =>
      d === 255 - height ? bytes(hash) : null,
    );
    return {
      claim: { root: rootOf(at, bytes(value), siblings), path: at, proof: bare(toHex(at), value) },
      value,
    };
  };
  return {
    reads: [
      ...[proof, batchProof].map(({ root, bytes }) => ({
        claim: { root, path, proof: bytes },
        value: proof.value,
      })),
      { claim: { root: alone(proof.path), path, proof: encodeProof(withPayload) }, value: payload.value },
      ...defaultHashes.map(({ height, hash }: any) => beside(path, '41', height, hash)),
      ...compactLeaves
        .filter(({ height }: any) => height === 256)
        .map(({ path, value, hash }: any) => ({
          claim: { root: hash, path, proof: bare(path, value) },
          value,
        })),
      ...paths.map(({ version, keyParts, path }: any) => ({
        claim: { root: alone(path), key: keyParts, pathVersion: version, proof: bare(path, '41') },
        value: '41',
      })),
    ],
    writes: [
      ...tries.map(({ entries, root }: any) => fromEmpty(entries, root)),
      ...generatedTries.slice(0, 4).map(({ pairs, root }: any) => fromEmpty(generatedEntries(pairs), root)),
    ],
  };
}
