import type { Session, Shape, System } from '../client/system.js';
import { type ChainSession, headOf } from '../cometbft/chain.js';
import { headerHash } from '../cometbft/hashes.js';
import { toUnsigned } from '../common/input.js';
import { toText } from '../saved/outcome.js';
import { quorum } from '../trust/quorum.js';
import { type Command, refusePositionals } from './command.js';
import { ENDPOINT_HELP, NETWORKS, systemOf, thresholdOf, withClient } from './network.js';
import { parseSystem } from './systems.js';

const NAMES = NETWORKS.filter((name) => name !== 'iden3');
const CAUTION =
  'Agreement is not consensus: endpoints that lie together, or share a provider, can agree on a false checkpoint.';

/** Makes CometBFT endpoints vote on the whole header: one root can stand beside any set of validators. */
function votingOnHeaders(system: System): System {
  return {
    ...system,
    connect(services): Session<Shape> {
      const session: ChainSession = system.connect(services);
      return {
        ...session,
        async claimHead(link, height) {
          const stateHeight = height ?? toUnsigned((await session.claimHead!(link)).height, 'height');
          const header = await session.chain!.header(link, stateHeight + 1n);
          return { ...headOf(header), hash: headerHash(header) };
        },
      };
    },
  };
}

export const checkpoint: Command = {
  flags: ['system', 'endpoint', 'chain', 'quorum'],
  help: `Usage: merklight checkpoint --system NAME --endpoint URL --endpoint URL...

Prints the newest block that enough endpoints agree on, for get --checkpoint.
${CAUTION}

  --system NAME       ${NAMES.join(', ')}
${ENDPOINT_HELP}
  --quorum N          How many must agree. The default, and the least, is more than half
`,
  async run(args, print) {
    refusePositionals(args);
    const name = parseSystem(args.required('system'), NAMES);
    const system = systemOf(name, args);
    const threshold = thresholdOf(args);
    const isCometbft = name === 'oasis' || name === 'cosmos';
    const voters = isCometbft ? votingOnHeaders(system) : system;
    const head = await withClient(voters, quorum({ threshold }), (client) => client.sync());
    const height = isCometbft ? head.height + 1n : head.height;
    const hash = head.hash ?? head.root;
    const text = `${height}:${toText(hash)}`;
    print({
      json: { system: name, checkpoint: text, height, hash, quorum: threshold },
      lines: [text, `At least ${threshold} of ${system.endpoints.length} endpoints agree.`, CAUTION],
    });
  },
};
