import { type ErrorCode, MerklightError, invalidInput, messageOf, plainText } from '../common/errors.js';
import { checkpoint } from './checkpoint.js';
import { type Command, type Io, type Report, parseArguments } from './command.js';
import { devnet } from './devnet.js';
import { get } from './get.js';
import { toJson } from './output.js';
import { verify } from './verify.js';

const COMMANDS = new Map<string, Command>(Object.entries({ verify, get, checkpoint, devnet }));
const MAX_MESSAGE_LENGTH = 2000;

const HELP = `Usage: merklight COMMAND [flags]

  verify      Check a receipt, a saved reply or a raw proof against a root, offline
  get         Read proven values from endpoints
  checkpoint  Ask several endpoints for a checkpoint, and print it if enough agree
  devnet      Serve a test network on 127.0.0.1
`;

const COMMON_HELP = `
Every command takes --help, and --json for one line of JSON on standard output.
Exit codes: 0 proven (a value or an absence) or done, 1 invalid, 2 wrong usage, 3 could not decide.
`;

function verdictOf(code: ErrorCode | undefined): [exitCode: number, words: string] {
  if (code === 'INVALID_PROOF') return [1, 'Invalid'];
  return code === 'INVALID_INPUT' ? [2, 'Wrong usage'] : [3, 'Could not decide'];
}

/** Runs one command line, and resolves to its exit code. */
export async function main(argv: readonly string[], io: Io): Promise<number> {
  const [name = '', ...rest] = argv;
  const wantsJson = argv.includes('--json');
  const print = ({ json, lines }: Report): void =>
    io.stdout(`${wantsJson ? toJson(json) : lines.map((line) => plainText(line, Infinity)).join('\n')}\n`);
  try {
    const command = COMMANDS.get(name);
    if (argv.includes('--help') || argv.includes('-h')) io.stdout((command?.help ?? HELP) + COMMON_HELP);
    else if (command) await command.run(parseArguments(rest, command.flags), print, io);
    else throw invalidInput(`Start with a command: ${[...COMMANDS.keys()].join(', ')}. See --help.`);
    return 0;
  } catch (error) {
    const known = error instanceof MerklightError ? error : undefined;
    const [exitCode, words] = verdictOf(known?.code);
    const code = known?.code ?? 'INTERNAL';
    // The library's advice to programmers is of no use at a prompt.
    const message = plainText(messageOf(error).replace(/ To use text, pass .*/, ''), MAX_MESSAGE_LENGTH);
    if (wantsJson) print({ json: { error: { code, reason: known?.details.reason, message } }, lines: [] });
    else io.stderr(`${words} (${code}): ${message}\n`);
    return exitCode;
  }
}
