/** What a command is, and how its arguments are read. */
import { parseArgs } from 'node:util';
import { invalidInput, messageOf } from '../common/errors.js';

export interface Io {
  stdin(): AsyncIterable<Uint8Array>;
  stdout(text: string): void;
  stderr(text: string): void;
  /** Resolves when the user asks a server to stop. */
  stopped(): Promise<unknown>;
}

export interface Arguments {
  readonly positionals: readonly string[];
  readonly wantsHelp: boolean;
  all(flag: string): string[];
  optional(flag: string): string | undefined;
  required(flag: string): string;
}

export interface Report {
  readonly json: object;
  readonly lines: readonly string[];
}

export interface Command {
  readonly help: string;
  /** Each takes a value. */
  readonly flags: readonly string[];
  run(args: Arguments, print: (report: Report) => void, io: Io): Promise<void>;
}

const SWITCHES = { json: { type: 'boolean' }, help: { type: 'boolean', short: 'h' } } as const;

export function parseArguments(args: string[], flags: readonly string[]): Arguments {
  const options = Object.fromEntries(
    flags.map((flag) => [flag, { type: 'string', multiple: true } as const]),
  );
  let parsed;
  try {
    parsed = parseArgs({ args, options: { ...options, ...SWITCHES }, allowPositionals: true });
  } catch (error) {
    const [cause] = messageOf(error).split(/\.\s/);
    throw invalidInput(`${cause!.replace(/\S*:\/\/\S*/g, '(a URL)')}. See --help.`);
  }
  const values = parsed.values as Record<string, string[] | undefined>;
  const all = (flag: string): string[] => values[flag] ?? [];
  // Later messages quote their argument, and a URL may hold an API key.
  const quotable = [...parsed.positionals, ...flags.filter((flag) => flag !== 'endpoint').flatMap(all)];
  if (quotable.some((text) => text.includes('://'))) {
    throw invalidInput('A URL belongs only after --endpoint, which is repeated for each one.');
  }
  const optional = (flag: string): string | undefined => {
    if (all(flag).length > 1) throw invalidInput(`--${flag} is given more than once.`);
    return all(flag)[0]?.trim();
  };
  const required = (flag: string): string => {
    const value = optional(flag);
    if (value === undefined) throw invalidInput(`--${flag} is missing. See --help.`);
    return value;
  };
  return { positionals: parsed.positionals, wantsHelp: 'help' in values, all, optional, required };
}

export function refuseFlags(args: Arguments, flags: readonly string[], why: string): void {
  const given = flags.find((flag) => args.all(flag).length);
  if (given) throw invalidInput(`--${given} ${why}.`);
}

export function refusePositionals({ positionals }: Arguments): void {
  if (positionals.length) throw invalidInput('This command takes flags only. See --help.');
}
