/**
 * Believes a checkpoint, and whatever is proven to descend from it. Descent is not authorship: anyone can
 * build a root on top of ours, which is why endpoints are compared.
 */
import { toHex } from '../../common/bytes.js';
import { MerklightError, invalidInput } from '../../common/errors.js';
import { type BytesLike, type IntegerLike, describe } from '../../common/input.js';
import type { HeadInput, TrustContext, TrustSource } from '../../trust/trust.js';
import { type Extension, type History, isSame } from './history.js';
import type { Version } from './kernel.js';
import { SkipRecord } from './skip-record.js';
import { newestTip } from './skip-survey.js';
import type { KeybaseSession } from './system.js';
import { parseSeqno, parseVersion } from './transport.js';

/** How often one sync starts over because another tab saved a head first. */
const MAX_ROUNDS = 8;

export interface SkipPointersOptions {
  seqno: IntegerLike;
  root: BytesLike;
  /** Tells trees apart that share a store. Keep it when you ship a newer checkpoint. */
  name?: string;
}

function historyOf({ session }: TrustContext): History {
  const { history } = session as Partial<KeybaseSession>;
  if (history) return history;
  throw new MerklightError('UNSUPPORTED', 'skipPointers works only with the keybase system.');
}

const toHead = ({ seqno, root }: Version): HeadInput => ({ root, height: seqno });

/**
 * Follows a Keybase tree from a checkpoint, by verified extensions only. Its head is kept in the client's
 * store, so a rollback or a rewritten history is caught after a reload too.
 *
 * @example skipPointers({ seqno: 1200, root: '0x5c…' })
 */
export function skipPointers(options: SkipPointersOptions): TrustSource {
  const checkpoint = parseVersion(options, 'The argument of skipPointers');
  const { name = '' } = options;
  if (typeof name !== 'string') throw invalidInput(`name must be text, not ${describe(name)}.`);
  /** By session, because one source may serve several clients. */
  const ownHeads = new WeakMap<object, Extension>();

  async function advance(context: TrustContext): Promise<Version> {
    const history = historyOf(context);
    const record = new SkipRecord(context, name);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const stored = await record.read();
      const own = ownHeads.get(context.session);
      const heads = stored ? [stored] : [];
      if (own && !(stored && isSame(own.to, stored.to))) heads.push(own);
      const tip = await newestTip(context, history, { checkpoint, heads });
      // `at` may have moved this client's head meanwhile.
      const isCurrent = (): boolean => {
        const present = ownHeads.get(context.session);
        return !present || present === own || isSame(present.to, tip.to);
      };
      if (isCurrent() && (await record.replace(stored, tip)) && isCurrent()) {
        ownHeads.set(context.session, tip);
        return tip.to;
      }
    }
    throw new MerklightError('UNAVAILABLE', 'Other tabs kept moving the stored head. Try again.');
  }

  return {
    name: 'skipPointers',
    id: `skipPointers ${checkpoint.seqno} ${toHex(checkpoint.root)} ${name}`,
    latest: async (context) => toHead(await advance(context)),
    async at(height, context) {
      const history = historyOf(context);
      const seqno = parseSeqno(height);
      const own = ownHeads.get(context.session)?.to;
      const head = own && own.seqno >= seqno ? own : await advance(context);
      if (seqno > head.seqno) {
        throw new MerklightError(
          'UNAVAILABLE',
          `Seqno ${seqno} is past the newest that is proven, ${head.seqno}.`,
        );
      }
      const known = [head, checkpoint].find((version) => version.seqno === seqno);
      if (known) return toHead(known);
      // A later root may point past the checkpoint to other roots than the checkpoint does.
      const anchor = seqno < checkpoint.seqno ? checkpoint : head;
      const { from } = await context.pool.prove(
        async (link) => history.extend(link, await history.claim(link, seqno), anchor),
        context.signal,
      );
      return toHead(from);
    },
  };
}
