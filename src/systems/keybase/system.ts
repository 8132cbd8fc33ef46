import type { Client } from '../../client/client.js';
import { proofReader } from '../../client/proof-reader.js';
import type { Services, Session, Shape, System } from '../../client/system.js';
import { equalBytes } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { type BytesLike, copyBytes, requireObject } from '../../common/input.js';
import { callEndpoint } from '../../rpc/call.js';
import { type Endpoint, type EndpointOptions, parseEndpoints } from '../../rpc/endpoint.js';
import type { Link } from '../../rpc/pool.js';
import type { Head } from '../../trust/trust.js';
import { type Config, parseConfig } from './config.js';
import type { History } from './history.js';
import { checkExtension, lookup, prefixesOf } from './kernel.js';
import { type KeybaseCalls, type Transport, callTransport, httpTransport } from './transport.js';

export interface KeybaseShape extends Shape {
  root: Uint8Array;
  keyInput: BytesLike;
  key: Uint8Array;
  value: Uint8Array;
}

export type KeybaseClient = Client<KeybaseShape>;

export interface KeybaseOptions extends Partial<EndpointOptions> {
  /** Your own functions, in the place of `endpoints` or beside them. Each set counts as one endpoint. */
  calls?: KeybaseCalls | readonly KeybaseCalls[];
  /** The tree's shape. Default: production's. */
  config?: Partial<Config>;
}

export interface KeybaseSession extends Session<KeybaseShape> {
  readonly history: History;
}

/** A root has no time, so a head's age runs from when an endpoint last confirmed it. */
const PACE = { refreshMs: 10_000, maxHeadAgeMs: 10 * 60_000 };

function parseTransports({ endpoints, fetch, calls = [] }: KeybaseOptions): Map<Endpoint, Transport> {
  const own = [calls].flat().map((set, i) => [callEndpoint(i + 1), callTransport(set)] as const);
  const urls =
    own.length && endpoints === undefined ? [] : parseEndpoints({ endpoints: endpoints ?? [], fetch });
  return new Map([...urls.map((endpoint) => [endpoint, httpTransport] as const), ...own]);
}

function connect(services: Services, transports: Map<Endpoint, Transport>, config: Config): KeybaseSession {
  const { engine } = services;
  const via = (link: Link): Transport => transports.get(link.endpoint)!;

  const history: History = {
    async claim(link, seqno) {
      const version = await via(link).root(link, seqno);
      if (seqno !== undefined && version.seqno !== seqno) throw new Error('it is for another seqno');
      return version;
    },
    async extend(link, from, to) {
      // The proof from a seqno to itself is always [nil, nil].
      const proof =
        from.seqno === to.seqno
          ? Uint8Array.of(0x92, 0xc0, 0xc0)
          : await via(link).extension(link, from.seqno, to.seqno);
      await checkExtension(engine, proof, from, to);
      return { from, to, proof };
    },
    async keepsPast(earlier, later) {
      if ([earlier, later].some(({ from, to }) => from.seqno === to.seqno)) return true;
      const [before, after] = await Promise.all(
        [earlier, later].map(({ proof, from, to }) => prefixesOf(engine, proof, from, to)),
      );
      return equalBytes(before!.to, after!.from);
    },
  };

  /** A root that was pinned without a height can be found only while it is the newest. */
  async function seqnoOf(link: Link, head: Head): Promise<bigint> {
    if (head.height) return head.height;
    const newest = await history.claim(link);
    if (equalBytes(newest.root, head.root)) return newest.seqno;
    const message = 'That root is not its newest. Give the root’s seqno as its height.';
    throw new MerklightError('PRUNED', message, { final: true });
  }

  const read = proofReader<Uint8Array, Uint8Array>(services, {
    name: 'keybase',
    keyBytes: (key) => key,
    keyOf: (bytes) => copyBytes(bytes, 'key', config.keyLength),
    fetch: async (link, head, key) => via(link).lookup(link, await seqnoOf(link, head), key),
    check: async (proof, head, key) => (await lookup(engine, proof, head.root, key, config)).value,
  });

  return {
    history,
    read,
    prove: read.prove,
    async claimHead(link, height) {
      const { seqno, root } = await history.claim(link, height);
      return { root, height: seqno };
    },
  };
}

/**
 * A merkletree2 tree. A head's height is its seqno.
 *
 * @example keybase({ endpoints: ['https://a.example/tree', 'https://b.example/tree'] })
 */
export function keybase(options: KeybaseOptions): System<KeybaseShape> {
  requireObject(options, 'The argument of keybase');
  const config = parseConfig(options.config);
  const transports = parseTransports(options);
  return {
    id: 'keybase',
    endpoints: [...transports.keys()],
    fetch: options.fetch,
    pace: PACE,
    parseRoot: (root) => copyBytes(root, 'root', 32),
    parseKey: (key) => copyBytes(key, 'key', config.keyLength),
    connect: (services) => connect(services, transports, config),
  };
}
