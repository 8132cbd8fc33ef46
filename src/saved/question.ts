/** What a person types beside a file: the system, the root, the key and the format's parameters. */
import { invalidInput } from '../common/errors.js';
import { describe } from '../common/input.js';
import type { SystemName } from '../receipt/types.js';

export const PARAMETERS: Readonly<Record<SystemName, readonly string[]>> = {
  oasis: [],
  iden3: ['tree', 'variant'],
  keybase: ['bitsPerLevel', 'maxValuesPerLeaf', 'keyLength'],
  cosmos: ['spec'],
  ethereum: [],
  flow: ['pathVersion'],
  unitrie: ['arity', 'hashSize', 'threshold', 'keyLength', 'valueLength'],
  moeingads: ['guards'],
};

export const SYSTEMS = Object.keys(PARAMETERS) as SystemName[];
/** Their proofs do not hold the value. */
export const SYSTEMS_WITH_VALUE: readonly SystemName[] = ['iden3', 'unitrie'];

/** A receipt takes the parameters of the client that wrote it. */
const NOT_FOR = { client: ['spec', 'variant'], proof: ['tree', 'guards'] };

export type Parameters = Record<string, string | number>;

/** How the person gives an input, for messages: a flag at a prompt, or a field in a form. */
export type Spell = (input: string, example?: string) => string;

export interface Question {
  /** Without it, a receipt's own is assumed. */
  readonly system?: SystemName;
  readonly root: string;
  /** Without it, a receipt answers for all of its keys. */
  readonly key?: string;
  readonly value?: string;
  readonly parameters: readonly (readonly [name: string, value: string])[];
  readonly spell: Spell;
}

/** A parameter that would go unused is refused, so that nobody believes it was applied. */
export function parseParameters(
  system: SystemName,
  use: keyof typeof NOT_FOR,
  typed: Question['parameters'],
): Parameters {
  const names = PARAMETERS[system].filter((name) => !NOT_FOR[use].includes(name));
  const parameters: Parameters = {};
  for (const [name, value] of typed) {
    if (!names.includes(name)) {
      const known = names.length ? `these do: ${names.join(', ')}` : 'none does';
      throw invalidInput(`The parameter ${describe(name)} does not apply to ${system} here, and ${known}.`);
    }
    if (name in parameters) throw invalidInput(`The parameter ${name} is given more than once.`);
    parameters[name] = /^\d+$/.test(value) ? Number(value) : value;
  }
  return parameters;
}
