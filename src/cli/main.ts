import { createRequire } from 'node:module';
import { invalidInput, plainText } from '../common/errors.js';
import { type Failure, failureOf, toJson } from '../saved/outcome.js';
import { checkpoint } from './checkpoint.js';
import { type Command, type Io, type Report, parseArguments } from './command.js';
import { devnet } from './devnet.js';
import { get } from './get.js';
import { verify } from './verify.js';

const COMMANDS = new Map<string, Command>(Object.entries({ verify, get, checkpoint, devnet }));

const VERDICTS: Record<Failure['kind'], [exitCode: number, words: string]> = {
  invalid: [1, 'Invalid'],
  usage: [2, 'Wrong usage'],
  undecided: [3, 'Could not decide'],
};

const HELP = `Usage: merklight COMMAND [flags]
       merklight --version

  verify      Check a receipt, a saved reply or a raw proof against a root, offline
  get         Read proven values from endpoints
  checkpoint  Ask several endpoints for a checkpoint, and print it if enough agree
  devnet      Serve a test network on 127.0.0.1
`;

const COMMON_HELP = `
Every command takes --help, and --json for one line of JSON on standard output.
Exit codes: 0 proven (a value or an absence) or done, 1 invalid, 2 wrong usage, 3 could not decide.
`;

async function dispatch(argv: readonly string[], print: (report: Report) => void, io: Io): Promise<void> {
  const [name = '', ...rest] = argv;
  if (name === '--help' || name === '-h') return io.stdout(HELP + COMMON_HELP);
  if (name === '--version') {
    const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
    return print({ json: { version }, lines: [version] });
  }
  const command = COMMANDS.get(name);
  if (!command) throw invalidInput(`Start with a command: ${[...COMMANDS.keys()].join(', ')}. See --help.`);
  const args = parseArguments(rest, command.flags);
  if (!args.wantsHelp) return command.run(args, print, io);
  // Help exits with 0, which a script that passed on a file named -h would take for a proof.
  const hasOthers = rest.length > 1;
  (hasOthers ? io.stderr : io.stdout)(command.help + COMMON_HELP);
  if (hasOthers) throw invalidInput('Nothing was done, because of --help.');
}

/** Runs one command line, and resolves to its exit code. */
export async function main(argv: readonly string[], io: Io): Promise<number> {
  const wantsJson = argv.includes('--json');
  const print = ({ json, lines }: Report): void =>
    io.stdout(`${wantsJson ? toJson(json) : lines.map((line) => plainText(line, Infinity)).join('\n')}\n`);
  try {
    await dispatch(argv, print, io);
    return 0;
  } catch (thrown) {
    const { kind, ...error } = failureOf(thrown);
    const [exitCode, words] = VERDICTS[kind];
    if (wantsJson) print({ json: { error }, lines: [] });
    else io.stderr(`${words} (${error.code}): ${error.message}\n`);
    return exitCode;
  }
}
