import { invalidInput } from '../../common/errors.js';
import { requireObject, toCount } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { type ElementLike, toElement } from './field.js';
import { parseProof } from './proof.js';
import { type Claim, verify } from './verify.js';

const MAX_LEVELS = 256;

/** The signals of circomlib's `SMTVerifier`, as decimal text. */
export interface CircomInputs {
  enabled: string;
  /** 0 for inclusion, 1 for exclusion. */
  fnc: string;
  root: string;
  siblings: string[];
  oldKey: string;
  oldValue: string;
  isOld0: string;
  key: string;
  value: string;
}

/**
 * Verifies a proof, and gives it as the inputs of `SMTVerifier(levels)`. The circuit needs a last sibling of 0,
 * so `levels` must exceed the proof's depth. Rejects as `verify` does.
 *
 * @example const inputs = await circomInputs({ root, key, value, proof, levels: 40 });
 */
export function circomInputs(
  claim: Omit<Claim, 'key' | 'variant'> & { key: ElementLike; levels: number },
  options?: VerifyOptions,
): Promise<CircomInputs> {
  return withEngine(options, async (engine) => {
    requireObject(claim, 'The claim');
    const [root, key] = [toElement(claim.root, 'root'), toElement(claim.key, 'key')];
    const levels = toCount(claim.levels, 'levels', 1);
    const { existence, siblings, aux } = parseProof(claim.proof);
    if (levels <= siblings.length || levels > MAX_LEVELS) {
      throw invalidInput(
        `For this proof, levels must be ${siblings.length + 1} to ${MAX_LEVELS}, not ${levels}.`,
      );
    }
    const { value } = await verify({ root, key, value: claim.value ?? null, proof: claim.proof }, { engine });
    return {
      enabled: '1',
      fnc: existence ? '0' : '1',
      root: String(root),
      siblings: Array.from({ length: levels }, (_, level) => String(siblings[level] ?? 0)),
      oldKey: String(aux?.key ?? 0),
      oldValue: String(aux?.value ?? 0),
      isOld0: existence || aux ? '0' : '1',
      key: String(key),
      value: String(value ?? 0),
    };
  });
}
