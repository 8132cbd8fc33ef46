import { invalidInput } from '../common/errors.js';
import { toUnsigned } from '../common/input.js';
import { cosmosDevnet, ethereumDevnet, iden3Devnet, keybaseDevnet, oasisDevnet } from '../devnet/index.js';
import type { Devnet, Fault } from '../devnet/network.js';
import { toText } from '../saved/outcome.js';
import { type Command, refusePositionals } from './command.js';
import { NETWORKS, type NetworkName } from './network.js';
import { type Served, serve } from './serve.js';
import { parseSystem } from './systems.js';

const ENDPOINT_COUNT = 3;
const blockTimeMs = 6000;

interface Sample {
  net: Devnet;
  head: { root: Uint8Array | bigint; height: bigint };
  /** It holds 42. */
  key: string;
  /** What else `get` needs. */
  flags?: string;
}

const SAMPLES: Record<NetworkName, () => Sample | Promise<Sample>> = {
  oasis() {
    const net = oasisDevnet({ accounts: true, state: [['0x01', '0x2a']], blockTimeMs });
    return { net, head: net.head(), key: '0x01' };
  },
  async iden3() {
    const net = await iden3Devnet({ claims: [[1n, 42n]] });
    return { net, head: { root: net.state(), height: 0n }, key: '1', flags: ' --param tree=claims' };
  },
  keybase() {
    const key = `0x${'01'.repeat(16)}`;
    const net = keybaseDevnet({ state: [[key, '0x2a']] });
    return { net, head: net.head(), key };
  },
  cosmos() {
    const net = cosmosDevnet({ state: { demo: [['0x01', '0x2a']] }, blockTimeMs });
    return { net, head: net.head(), key: 'demo/0x01' };
  },
  ethereum() {
    const address = `0x${'01'.repeat(20)}`;
    const net = ethereumDevnet({ accounts: { [address]: { balance: 42, storage: [[0, 42]] } }, blockTimeMs });
    return { net, head: net.head(), key: `${address}/0` };
  },
};

export const devnet: Command = {
  flags: ['system', 'port', 'fault'],
  help: `Usage: merklight devnet --system NAME

Serves three endpoints of a test network on 127.0.0.1, until Ctrl-C.

  --system NAME  ${NETWORKS.join(', ')}
  --port N       The first of three ports in a row. Default: any free ones
  --fault NAME   Makes the first endpoint misbehave: wrong-value, false-absence, omit-key, old-root,
                 slow, garbage, endless, down or rate-limited
`,
  async run(args, print, io) {
    refusePositionals(args);
    const system = parseSystem(args.required('system'), NETWORKS);
    const port = Number(toUnsigned(args.optional('port') ?? 0, '--port', 16));
    if (port + ENDPOINT_COUNT > 2 ** 16) throw invalidInput('--port must leave room for two more after it.');
    const fault = args.optional('fault') as Fault | undefined;
    const { net, head, key, flags = '' } = await SAMPLES[system]();
    const servers: Served[] = [];
    try {
      for (let i = 0; i < ENDPOINT_COUNT; i++) {
        servers.push(await serve(net.endpoint({ fault: i ? null : fault }).handler, port && port + i));
      }
      const endpoints = servers.map(({ url }) => url);
      const { root, height } = head;
      const where = endpoints.map((url) => `--endpoint ${url}`).join(' ');
      const example = `merklight get ${key} --system ${system}${flags} ${where} --root ${toText(root)} --height ${height}`;
      const stopped = io.stopped();
      print({
        json: { system, endpoints, root, height, key, example },
        lines: [`Serving ${system} until Ctrl-C:`, ...endpoints, '', 'Try:', example],
      });
      await stopped;
    } finally {
      for (const server of servers) server.close();
      net.close();
    }
  },
};
