import { invalidInput } from '../../common/errors.js';
import { requireArray } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { type ElementLike, toElement } from './field.js';
import { hashElements } from './kernel.js';
import { type Variant, withKernel } from './variant.js';

/**
 * circomlib's Poseidon of 1 to 16 field elements; with `variant`, the older one of 1 to 6. Rejects with
 * `INVALID_INPUT` for a number outside the field. It does not run in constant time.
 *
 * @example const hash = await poseidon([1n, 2n]);
 */
export function poseidon(
  inputs: readonly ElementLike[],
  options?: VerifyOptions & { variant?: Variant },
): Promise<bigint> {
  return withEngine(options, (engine) => {
    requireArray(inputs, 'inputs');
    const most = options?.variant ? 6 : 16;
    if (inputs.length < 1 || inputs.length > most) {
      throw invalidInput(`Poseidon takes 1 to ${most} inputs, not ${inputs.length}.`);
    }
    const elements: bigint[] = [];
    for (let i = 0; i < inputs.length; i++) elements.push(toElement(inputs[i], `inputs[${i}]`));
    return withKernel(options?.variant, (kernel) => hashElements(engine, elements, kernel));
  });
}
