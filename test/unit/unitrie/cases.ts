/** The public vectors as claims, each with its outcome: the value in hex, `null`, or the reason for a refusal. */
import { vector } from '../../support/vectors.js';

export const MODELS = ([2, 16, 256] as const).flatMap((arity) =>
  ([20, 32] as const).map((hashSize) => ({ arity, hashSize })),
);
export const vectorOf = ({ arity, hashSize }) => vector(`unitrie/arity${arity}-blake2b${hashSize * 8}.json`);

export function vectorCases() {
  const files = MODELS.map(vectorOf);
  const { repeatedChildren } = vector('unitrie/misc.json');
  return [...files, { ...repeatedChildren, proofs: [repeatedChildren] }].flatMap(
    ({ arity, hashSize, root, proofs }) =>
      proofs.flatMap(({ key, value, proof, ambiguousAbsence }) => {
        const claim = { arity, hashSize, root, key, value, proof };
        if (value === null) return [{ claim, outcome: ambiguousAbsence ? 'AMBIGUOUS_KEY' : null }];
        const lengths = { valueLength: value.length / 2, ...(key && { keyLength: key.length / 2 }) };
        const short = key && (key.length * 4) / Math.log2(arity) < hashSize;
        const doubt = short ? 'AMBIGUOUS_KEY' : value.length / 2 === hashSize - 1 ? 'AMBIGUOUS_VALUE' : value;
        return [
          { claim: { ...claim, ...lengths }, outcome: value },
          { claim, outcome: doubt },
        ];
      }),
  );
}
