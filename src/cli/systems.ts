/** The systems' names, and how their keys and parameters are typed at a prompt. */
import { invalidInput } from '../common/errors.js';
import { describe } from '../common/input.js';
import type { Arguments } from './command.js';

const PARAMETERS = {
  oasis: [],
  iden3: ['tree', 'variant'],
  keybase: ['bitsPerLevel', 'maxValuesPerLeaf', 'keyLength'],
  cosmos: ['spec'],
  ethereum: [],
  flow: ['pathVersion'],
  unitrie: ['arity', 'hashSize', 'threshold', 'keyLength', 'valueLength'],
  moeingads: ['guards'],
} satisfies Record<string, string[]>;

export type SystemName = keyof typeof PARAMETERS;
export type Parameters = Record<string, string | number>;

export const SYSTEMS = Object.keys(PARAMETERS) as SystemName[];

export const KEY_HELP = `
Keys are hex, except:
  cosmos    STORE/HEX
  ethereum  ADDRESS, or ADDRESS/SLOT
  flow      OWNER/HEX, or a 32-byte path
  iden3     decimal, or little-endian hex after 0x (roots too)
`;

export function parseSystem<Name extends SystemName>(given: string, names: readonly Name[]): Name {
  const name = names.find((known) => known === given.toLowerCase());
  if (name) return name;
  throw invalidInput(`--system must be one of ${names.join(', ')} here, not ${describe(given)}.`);
}

/** A parameter that would go unused is refused, so that nobody believes it was applied. */
export function parseParameters(
  args: Arguments,
  system: SystemName | undefined,
  unused: readonly string[],
): Parameters {
  const parameters: Parameters = {};
  for (const pair of args.all('param')) {
    if (!system) throw invalidInput('--param needs --system.');
    const names = (PARAMETERS[system] as string[]).filter((name) => !unused.includes(name));
    const [, name = '', value = ''] = /^(\w+)=(.+)$/.exec(pair.trim()) ?? [];
    if (!names.includes(name)) {
      const known = names.join(', ') || 'none';
      throw invalidInput(`--param ${describe(pair)} is not NAME=VALUE with a name that applies: ${known}.`);
    }
    if (name in parameters) throw invalidInput(`--param ${name} is given more than once.`);
    parameters[name] = /^\d+$/.test(value) ? Number(value) : value;
  }
  return parameters;
}

/** A key in the form that the system's client takes. */
export function parseKey(system: SystemName, text: string): string | Record<string, string> {
  const slash = text.indexOf('/');
  const [first, second] = [text.slice(0, slash), text.slice(slash + 1)];
  if (system === 'flow') return slash < 0 ? { path: text } : { owner: first, key: second };
  if (system === 'ethereum' && slash >= 0) return { address: first, slot: second };
  if (system !== 'cosmos') return text;
  if (slash < 0) throw invalidInput('A Cosmos key is STORE/HEX, such as bank/0x02ab.');
  return { store: first, key: second };
}
