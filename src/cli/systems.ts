/** The flags that say which system is meant, and in what shape. */
import { invalidInput } from '../common/errors.js';
import { describe } from '../common/input.js';
import type { SystemName } from '../receipt/types.js';
import type { Question } from '../saved/question.js';
import type { Arguments } from './command.js';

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

/** An unset shell variable must not ask about the empty key, whose absence would exit with 0. */
export function refuseBlankKey(key: string | undefined): void {
  if (key?.trim() === '') throw invalidInput('A key is blank. If you mean the empty key, write 0x.');
}

export function typedParameters(args: Arguments): Question['parameters'] {
  return args.all('param').map((pair) => {
    const [, name, value] = /^(\w+)\s*=\s*(.+)$/.exec(pair.trim()) ?? [];
    if (!name || !value) throw invalidInput(`--param ${describe(pair)} is not NAME=VALUE.`);
    return [name, value];
  });
}
