/** A client that saw one seqno comes back at a later one, to a server that may have changed its story. */
import { type Engine, MerklightError, createClient } from 'merklight';
import { type KeybaseDevnet, keybaseDevnet } from 'merklight/devnet';
import { keybase, skipPointers } from 'merklight/keybase';
import { memoryStore } from 'merklight/store';
import { type Fact, type Verdict, describeError } from '../../components/verdict.js';
import { h } from '../../dom.js';
import { count, hex } from '../../format.js';

const TEAM = '0x5f3a9c0e7b21d4486a0c1e9f37b25d24';

export type Story = 'honest' | 'rewritten' | 'rolled-back' | 'forked' | 'invented';

export interface Visit {
  readonly from: bigint;
  readonly to: bigint;
  readonly story: Story;
}

const CAUGHT: Partial<Record<Story, string>> = {
  rewritten: 'Rewritten history caught',
  'rolled-back': 'Rollback caught',
  forked: 'Fork caught',
};

const UNSIGNED =
  'These roots are unsigned, so one liar can build on the newest, even beside honest endpoints, and its values ' +
  'are believed. Unless every endpoint is the tree’s owner, trust a quorum or pin a signed root.';

/** The last seqno that the dishonest server has left alone. */
export function rewrittenAfter({ from, story }: Visit): bigint | undefined {
  return story === 'rewritten' ? from - 1n : story === 'forked' || story === 'invented' ? from : undefined;
}

function endpointsFor(net: KeybaseDevnet, visit: Visit): string[] {
  if (visit.story === 'honest') return [net.endpoint().url];
  const other = net.branch();
  if (visit.story === 'rolled-back') other.rollBack(visit.from - 1n);
  const shared = rewrittenAfter(visit);
  if (shared) other.fork(shared, { state: [[TEAM, null]] });
  return (visit.story === 'forked' ? [net, other] : [other]).map((history) => history.endpoint().url);
}

export async function comeBack(engine: Engine, visit: Visit, signal: AbortSignal): Promise<Verdict> {
  const { from, to, story } = visit;
  const net = keybaseDevnet({ state: [[TEAM, '0x00c0']] });
  for (let seqno = 1n; seqno < to; seqno++) net.commit();
  const { root } = net.head(from);
  const client = createClient({
    system: keybase({ endpoints: endpointsFor(net, visit), fetch: net.fetch }),
    trust: skipPointers({ seqno: from, root }),
    store: memoryStore(),
    engine,
    limits: { retries: 0 },
  });
  const subject = `seqno ${from} → ${story === 'rolled-back' ? from - 1n : to}`;
  const facts: Fact[] = [[`Root ${from}`, h('code', {}, hex(root))]];
  try {
    const head = await client.sync({ signal });
    const { requests, bytesReceived } = client.stats();
    facts.push(
      [`Root ${head.height}`, h('code', {}, hex(head.root))],
      ['Cost', `${count(requests, 'request')}, ${count(bytesReceived, 'byte')}`],
    );
    const claim = `Root ${head.height} descends from root ${from}. That does not show who made it, that it is the newest, or that any value was left alone.`;
    const isFooled = story !== 'honest';
    return {
      tone: isFooled ? 'revoked' : 'proven',
      title: isFooled ? 'Not caught' : 'Proven extension',
      subject,
      body: [h('p', {}, claim), isFooled && h('p', {}, UNSIGNED)],
      failures: [],
      facts,
    };
  } catch (error) {
    const refusal = describeError(error);
    const caught = error instanceof MerklightError ? CAUGHT[story] : undefined;
    return { ...refusal, title: caught ?? refusal.title, subject, facts };
  } finally {
    await client.close();
    net.close();
  }
}
