import { invalidInput } from '../common/errors.js';
import { inlineEngine } from '../engine/inline-engine.js';
import { verifyReceipt } from '../receipt/verify.js';
import { type Verifier, type VerifierName, readClaim } from '../saved/claim.js';
import { type Question, SYSTEMS } from '../saved/question.js';
import { verify as cosmos, verifyIcs23 } from '../systems/cosmos/verify.js';
import { verify as ethereum } from '../systems/ethereum/verify.js';
import { verify as flow } from '../systems/flow/verify.js';
import { verify as iden3 } from '../systems/iden3/verify.js';
import { verify as keybase } from '../systems/keybase/verify.js';
import { verify as moeingads } from '../systems/moeingads/verify.js';
import { verify as oasis } from '../systems/oasis/verify.js';
import { verify as unitrie } from '../systems/unitrie/verify.js';
import type { Arguments, Command } from './command.js';
import { entryLines } from './output.js';
import { readFile } from './read-file.js';
import { KEY_HELP, parseSystem, refuseBlankKey, typedParameters } from './systems.js';

const FLAGS = ['root', 'system', 'key', 'value', 'param'];

const VERIFIERS: Record<VerifierName, Verifier> = {
  oasis,
  iden3,
  keybase,
  cosmos,
  ethereum,
  flow,
  unitrie,
  moeingads,
  verifyIcs23,
  verifyReceipt,
};

function questionOf(args: Arguments): Question {
  const [system, key] = [args.optional('system'), args.optional('key')];
  refuseBlankKey(key);
  return {
    system: system === undefined ? undefined : parseSystem(system, SYSTEMS),
    root: args.required('root'),
    key,
    value: args.optional('value'),
    parameters: typedParameters(args),
    spell: (input, example) => (FLAGS.includes(input) ? `--${input}` : `--param ${input}=${example}`),
  };
}

export const verify: Command = {
  flags: FLAGS,
  help: `Usage: merklight verify RECEIPT --root HEX [--system NAME] [--key KEY]
       merklight verify PROOF --root HEX --system NAME --key KEY

Checks a file, or standard input for -, with no network. A root in the file is never believed.

  --root HEX          The root that you trust
  --system NAME       ${SYSTEMS.join(', ')}.
                      Without it, a receipt's own is assumed, and printed
  --key KEY           The key to decide. Without it, all of a receipt's are printed
  --value VALUE       For a raw iden3 or unitrie proof: the value to try, should it show a presence
  --param NAME=VALUE  A parameter of the format; repeat it for each:
                        cosmos     spec (for one ICS-23 proof, whose key is plain hex)
                        flow       pathVersion
                        iden3      tree (receipts), variant (raw proofs)
                        keybase    bitsPerLevel, maxValuesPerLeaf, keyLength
                        moeingads  guards=START/END (receipts)
                        unitrie    arity and hashSize (required), threshold, keyLength, valueLength
${KEY_HELP}`,
  async run(args, print, io) {
    const [path, ...extra] = args.positionals;
    if (path === undefined || extra.length) throw invalidInput('Name one file, or - for standard input.');
    const question = questionOf(args);
    const { system, verifier, check } = readClaim(await readFile(path, io), question);
    const entries = await check(VERIFIERS[verifier], { engine: inlineEngine() });
    const systemAssumed = !question.system;
    print({
      json: { system, systemAssumed, entries },
      lines: [`System: ${system}${systemAssumed ? ' (assumed from the file)' : ''}`, ...entryLines(entries)],
    });
  },
};
