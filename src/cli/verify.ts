import { invalidInput } from '../common/errors.js';
import { isRecord } from '../common/input.js';
import { inlineEngine } from '../engine/inline-engine.js';
import type { VerifyOptions } from '../engine/standalone.js';
import { verifyReceipt } from '../receipt/index.js';
import { type Arguments, type Command, refuseFlags } from './command.js';
import { entryLines } from './output.js';
import { CHECKS } from './proofs.js';
import { contentOf, parseJson, readSaved, textOf } from './saved-file.js';
import { KEY_HELP, type Parameters, SYSTEMS, parseParameters, parseSystem } from './systems.js';

type Check = (
  args: Arguments,
  root: string,
  read: () => Promise<Uint8Array>,
  options: VerifyOptions,
) => Promise<{ system: string; entries: readonly { key: unknown; value: unknown }[] }>;

function withGuards({ guards, ...rest }: Parameters): object {
  if (guards === undefined) return rest;
  const [start, end, ...extra] = String(guards).split('/');
  if (end === undefined || extra.length) throw invalidInput('--param guards must be START/END, in hex.');
  return { ...rest, guards: { start, end } };
}

const checkReceipt: Check = async (args, root, read, options) => {
  refuseFlags(args, ['value'], 'needs --key');
  const named = args.optional('system');
  const system = named === undefined ? undefined : parseSystem(named, SYSTEMS);
  const given = parseParameters(args, system, ['spec']);
  const text = textOf(await read());
  const receipt = text?.startsWith('{') ? parseJson(text) : undefined;
  if (!isRecord(receipt) || !('system' in receipt)) {
    throw invalidInput(
      'The file is not a receipt. For a saved reply or a raw proof, add --system and --key.',
    );
  }
  const parameters = system === 'keybase' ? { config: given } : withGuards(given);
  return verifyReceipt(text!, { ...parameters, system, root }, options);
};

const checkProof: Check = async (args, root, read, options) => {
  const system = parseSystem(args.required('system'), SYSTEMS);
  if (system !== 'iden3' && system !== 'unitrie') {
    refuseFlags(args, ['value'], 'is only for iden3 and unitrie, whose proofs do not hold the value');
  }
  const key = args.required('key');
  const question = {
    root,
    key,
    value: args.optional('value'),
    parameters: parseParameters(args, system, ['tree', 'guards']),
  };
  const { value } = await CHECKS[system]({ ...question, content: contentOf(await read()) }, options);
  return { system, entries: [{ key, value }] };
};

export const verify: Command = {
  flags: ['root', 'system', 'key', 'value', 'param'],
  help: `Usage: merklight verify RECEIPT --root HEX [--system NAME]
       merklight verify PROOF --root HEX --system NAME --key KEY

Checks a file, or standard input for -, with no network. A root in the file is never believed.
Receipts of cosmos and moeingads need --system.

  --root HEX          The root that you trust
  --system NAME       ${SYSTEMS.join(', ')}
  --key KEY           What a saved reply or raw proof is checked for
  --value VALUE       The value to prove, for iden3 and unitrie
  --param NAME=VALUE  A parameter of the format; repeat it for each:
                        cosmos     spec (for one ICS-23 proof, whose key is plain hex)
                        flow       pathVersion
                        iden3      variant, tree (receipts)
                        keybase    bitsPerLevel, maxValuesPerLeaf, keyLength
                        moeingads  guards=START/END (receipts)
                        unitrie    arity and hashSize (required), threshold, keyLength, valueLength
${KEY_HELP}`,
  async run(args, print, io) {
    const [path, ...extra] = args.positionals;
    if (path === undefined || extra.length) throw invalidInput('Name one file, or - for standard input.');
    const check = args.optional('key') === undefined ? checkReceipt : checkProof;
    const read = (): Promise<Uint8Array> => readSaved(path, io);
    const { system, entries } = await check(args, args.required('root'), read, { engine: inlineEngine() });
    print({ json: { system, entries }, lines: [`System: ${system}`, ...entryLines(entries)] });
  },
};
