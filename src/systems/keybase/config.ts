import { invalidInput, plainText } from '../../common/errors.js';
import { requireObject, toCount } from '../../common/input.js';

/** The shape of a tree. Nothing in a root commits to it, so it must come from where the root does. */
export interface Config {
  /** An inner node has 2^bitsPerLevel children. It must divide the key's bits. Default: 1. */
  readonly bitsPerLevel: number;
  /** Default: 1. */
  readonly maxValuesPerLeaf: number;
  /** In bytes. Default: 16, a team ID. */
  readonly keyLength: number;
}

const PRODUCTION: Config = { bitsPerLevel: 1, maxValuesPerLeaf: 1, keyLength: 16 };

export function parseConfig(input?: Partial<Config>): Config {
  if (input === undefined) return PRODUCTION;
  requireObject(input, 'config');
  // A misspelt setting would fall back to its default, and honest proofs would then look forged.
  const unknown = Object.keys(input).find((name) => !Object.hasOwn(PRODUCTION, name));
  if (unknown !== undefined) {
    const known = Object.keys(PRODUCTION).join(', ');
    throw invalidInput(`config has no setting "${plainText(unknown, 24)}". There are: ${known}.`);
  }
  const setting = (name: keyof Config, most: number): number => {
    const count = toCount(input[name] ?? PRODUCTION[name], `config.${name}`, 1);
    if (count > most) throw invalidInput(`config.${name} must be at most ${most}, not ${count}.`);
    return count;
  };
  const bitsPerLevel = setting('bitsPerLevel', 63);
  const keyLength = setting('keyLength', 2 ** 24);
  if ((8 * keyLength) % bitsPerLevel) {
    throw invalidInput(`config.bitsPerLevel (${bitsPerLevel}) must divide the key's ${8 * keyLength} bits.`);
  }
  return { bitsPerLevel, maxValuesPerLeaf: setting('maxValuesPerLeaf', 2 ** 32 - 1), keyLength };
}
