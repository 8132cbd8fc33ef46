import { invalidInput } from '../../common/errors.js';
import { type IntegerLike, describe, requireObject } from '../../common/input.js';
import { type Config, parseConfig } from '../../systems/keybase/config.js';
import { type Change, type Changes, type Entries, readChanges } from '../changes.js';
import { type Devnet, type DevnetEndpoint, type DevnetHead, type Fault, Network } from '../network.js';
import { pack } from './msgpack.js';
import { keybaseProtocol } from './service.js';
import { hashesNeeded, skipPath } from './skips.js';
import { Tree } from './tree.js';

type Head = Omit<DevnetHead, 'time'>;

export interface KeybaseDevnetOptions {
  /** What seqno 1 holds. */
  state?: Entries;
  /** Production's by default. */
  config?: Partial<Config>;
}

/** One line of versions. A head's `height` is its seqno. */
export interface KeybaseHistory {
  /** The newest version, or the one at `seqno`. */
  head(seqno?: IntegerLike): Head;
  /** Adds a version, and returns the new `head()`. */
  commit(changes?: { state?: Changes }): Head;
  /** Forgets every version after `seqno`. The same commits would bring the same roots back. */
  rollBack(seqno: IntegerLike): Head;
  /** Rewrites every version after `seqno`: same length, other roots, and `state` changed from `seqno + 1` on. */
  fork(seqno: IntegerLike, changes?: { state?: Changes }): Head;
  /** A new endpoint that serves this history. */
  endpoint(options?: { fault?: Fault | null }): DevnetEndpoint;
  /** A copy that goes its own way from now on, and that only its own endpoints serve. */
  branch(): KeybaseHistory;
}

export interface KeybaseDevnet extends Devnet, KeybaseHistory {
  endpoint: KeybaseHistory['endpoint'];
  /** What an extension proof holds: the metadata of each seqno in `path`, and the roots of `hashes`. */
  skipPath(from: IntegerLike, to: IntegerLike): { path: bigint[]; hashes: bigint[] };
}

function readSeqno(seqno: IntegerLike, name: string, last: number): number {
  const number =
    /^(bigint|number|string)$/.test(typeof seqno) && /^\d+$/.test(`${seqno}`) ? Number(seqno) : 0;
  if (number >= 1 && number <= last) return number;
  throw invalidInput(`${name} must be a whole number from 1 to ${last}, not ${describe(seqno)}.`);
}

function readState(argument: { state?: Changes }, name: string, { keyLength }: Config): Change[] {
  requireObject(argument, name);
  if (Symbol.iterator in argument) throw invalidInput(`${name} must name its pairs: { state: pairs }.`);
  const changes = readChanges(argument.state, 'state', keyLength);
  const short = changes.findIndex(([key]) => key.length !== keyLength);
  if (short >= 0) throw invalidInput(`The key of state[${short}] must have ${keyLength} bytes.`);
  return changes;
}

/**
 * A blinded tree in memory, whose endpoints can lie, roll back or rewrite its history.
 * Raises `INVALID_INPUT` for a bad option.
 *
 * @example
 * const net = keybaseDevnet({ state: [[teamId, '0x00c0']] });
 * const { height: seqno, root } = net.head();
 * const system = keybase({ endpoints: [net.endpoint().url], fetch: net.fetch });
 * const client = createClient({ system, trust: skipPointers({ seqno, root }) });
 */
export function keybaseDevnet(options: KeybaseDevnetOptions = {}): KeybaseDevnet {
  requireObject(options, 'The devnet options');
  const config = parseConfig(options.config);
  const treeFor = new WeakMap<Request, Tree>();
  const network = new Network(keybaseProtocol((request) => treeFor.get(request)!));
  let forks = 0;

  function history(tree: Tree): KeybaseHistory {
    function head(seqno: IntegerLike = tree.seqno): Head {
      const at = readSeqno(seqno, 'seqno', tree.seqno);
      return { root: tree.at(at).root.slice(), height: BigInt(at) };
    }
    return {
      head,
      commit(changes = {}) {
        network.requireOpen();
        return head(tree.commit(readState(changes, 'The argument of commit', config)));
      },
      rollBack(seqno) {
        network.requireOpen();
        tree = tree.branch(readSeqno(seqno, 'seqno', tree.seqno));
        return head();
      },
      fork(seqno, changes = {}) {
        network.requireOpen();
        const shared = readSeqno(seqno, 'seqno', tree.seqno);
        const state = readState(changes, 'The changes of fork', config);
        const forked = tree.branch(shared, pack(++forks));
        forked.commit(state, { reblind: true });
        while (forked.seqno < tree.seqno) forked.commit();
        tree = forked;
        return head();
      },
      endpoint(endpointOptions) {
        const endpoint = network.endpoint(endpointOptions);
        const { handler } = endpoint;
        return Object.assign(endpoint, {
          handler(request: Request): Promise<Response> {
            treeFor.set(request, tree);
            return handler(request);
          },
        });
      },
      branch: () => history(tree.branch(tree.seqno)),
    };
  }

  const genesis = new Tree(config);
  genesis.commit(readState(options, 'The devnet options', config));
  return {
    ...history(genesis),
    skipPath(from, to) {
      const last = readSeqno(to, 'to', Number.MAX_SAFE_INTEGER);
      const first = readSeqno(from, 'from', last);
      return { path: skipPath(first, last).map(BigInt), hashes: hashesNeeded(first, last).map(BigInt) };
    },
    fetch: network.fetch,
    close: network.close,
  };
}
