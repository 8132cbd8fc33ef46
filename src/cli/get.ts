import { cometbft } from '../cometbft/trust.js';
import { invalidInput } from '../common/errors.js';
import { toCount } from '../common/input.js';
import { parseKey } from '../saved/keys.js';
import { toText } from '../saved/outcome.js';
import { skipPointers } from '../systems/keybase/skip-pointers.js';
import { pinned } from '../trust/pinned.js';
import { quorum } from '../trust/quorum.js';
import type { TrustSource } from '../trust/trust.js';
import { type Arguments, type Command, refuseFlags } from './command.js';
import { ENDPOINT_HELP, NETWORKS, type NetworkName, systemOf, thresholdOf, withClient } from './network.js';
import { entryLines } from './output.js';
import { KEY_HELP, parseSystem, refuseBlankKey } from './systems.js';

const DAY_MS = 86_400_000;

function checkpointTrust(system: NetworkName, args: Arguments): TrustSource {
  const [, height, hash] = /^(\d+):(.+)$/.exec(args.required('checkpoint')) ?? [];
  if (!height || !hash) throw invalidInput('--checkpoint must be HEIGHT:HASH.');
  if (system === 'iden3') throw invalidInput('iden3 has no checkpoints. Use --root.');
  if (system === 'keybase') return skipPointers({ seqno: height, root: hash });
  if (system === 'ethereum') return pinned({ height, hash });
  const days = toCount(args.required('trust-days'), '--trust-days', 1);
  return cometbft({ height, hash, trustingPeriodMs: days * DAY_MS });
}

function trustOf(system: NetworkName, args: Arguments): TrustSource {
  const [chosen, ...others] = ['root', 'quorum', 'checkpoint'].filter((flag) => args.all(flag).length);
  if (!chosen || others.length) {
    throw invalidInput('Say what to trust with exactly one of --root, --quorum and --checkpoint.');
  }
  if (chosen !== 'root') refuseFlags(args, ['height'], 'goes with --root');
  if (chosen !== 'checkpoint' || (system !== 'oasis' && system !== 'cosmos')) {
    refuseFlags(args, ['trust-days'], 'goes with --checkpoint on oasis and cosmos');
  }
  if (chosen === 'checkpoint') return checkpointTrust(system, args);
  if (chosen === 'quorum') return quorum({ threshold: thresholdOf(args) });
  // Nodes find a state by its height. Asked at another, honest ones would look like liars.
  const height =
    system === 'iden3' || system === 'keybase' ? args.optional('height') : args.required('height');
  return pinned({ root: args.required('root'), height });
}

export const get: Command = {
  flags: ['system', 'endpoint', 'chain', 'param', 'root', 'height', 'quorum', 'checkpoint', 'trust-days'],
  help: `Usage: merklight get KEY... --system NAME --endpoint URL... TRUST

Reads keys at one head, and prints only what is proven.

  --system NAME       ${NETWORKS.join(', ')}
${ENDPOINT_HELP}
  --param NAME=VALUE  iden3: tree. keybase: bitsPerLevel, maxValuesPerLeaf, keyLength

TRUST is one of:
  --root HEX --height N     A root that you trust. iden3 and keybase can do without the height
  --quorum N                The head that N endpoints, more than half, agree on. It is not consensus
  --checkpoint HEIGHT:HASH  A block that you trust. On oasis and cosmos, add --trust-days N: how long
                            validators are believed, well below the chain's unbonding time
${KEY_HELP}`,
  async run(args, print) {
    const system = parseSystem(args.required('system'), NETWORKS);
    const keys = args.positionals;
    if (!keys.length) throw invalidInput('Name at least one key.');
    keys.forEach(refuseBlankKey);
    const { values, head } = await withClient(systemOf(system, args), trustOf(system, args), (client) =>
      client.getMany(keys.map((key) => parseKey(system, key))),
    );
    const entries = keys.map((key, i) => ({ key, value: values[i] }));
    const { root, height, time, hash, trust } = head;
    const under = `Root ${toText(root)} at height ${height}, trusted by: ${trust}`;
    print({
      json: { system, head: { root, height, time, hash, trust }, entries },
      lines: [under, ...entryLines(entries)],
    });
  },
};
