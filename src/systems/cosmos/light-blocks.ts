/** Headers, commits and validators as an endpoint gives them. A trust source decides what to believe. */
import type { Chain } from '../../cometbft/chain.js';
import { signedHeaderFromJson, validatorsFromJson } from '../../cometbft/json.js';
import { refusal } from '../../cometbft/refusal.js';
import type { Commit, Header, Validator } from '../../cometbft/types.js';
import { mapLimited } from '../../common/async.js';
import { plainText } from '../../common/errors.js';
import { unusable } from '../../rpc/http.js';
import type { Link } from '../../rpc/pool.js';
import { callNode } from './rpc.js';

/** The most that a node puts on a page, and what it puts there by default. */
const FULL_PAGE = 100;
const DEFAULT_PAGE = 30;
const PAGES_AT_ONCE = 4;
/** Room for a page of the largest keys. */
const MAX_PAGE_BYTES = 512 << 10;

/** By `commit`, because 0.34 has no `header` route. */
export async function fetchSignedHeader(
  link: Link,
  chainId: string | undefined,
  height?: bigint,
): Promise<{ header: Header; commit: Commit }> {
  const reply = await callNode(link, 'commit', height === undefined ? {} : { height: String(height) });
  const signed = signedHeaderFromJson(reply.signed_header);
  const served = signed.header.chainId;
  if (chainId !== undefined && served !== chainId) {
    throw unusable(
      `It serves the chain "${link.endpoint.scrub(served)}", not "${plainText(chainId)}".`,
      true,
    );
  }
  return signed;
}

/** `count` is the number of the commit's votes, which is bounded. */
async function fetchValidators(link: Link, height: bigint, count: number): Promise<Validator[]> {
  const fetchPage = async (page: number): Promise<Validator[]> => {
    const params = { height: String(height), page: String(page), per_page: String(FULL_PAGE) };
    // Destructured, because webpack's minifier otherwise drops `params` as it inlines the next call.
    const { validators } = await callNode(link, 'validators', params, MAX_PAGE_BYTES);
    return validatorsFromJson(validators);
  };
  const first = await fetchPage(1);
  const pageCount = first.length < DEFAULT_PAGE ? 1 : Math.ceil(count / first.length);
  const later = Array.from({ length: Math.max(pageCount - 1, 0) }, (_, i) => i + 2);
  const validators = first.concat(...(await mapLimited(later, PAGES_AT_ONCE, fetchPage)));
  if (validators.length === count) return validators;
  throw refusal('MALFORMED', `It lists ${validators.length} validators for a commit of ${count} votes.`);
}

export function cosmosChain(chainId: string | undefined): Chain {
  return {
    id: chainId,
    rule: { refusesSmallOrder: false },
    header: async (link, height) => (await fetchSignedHeader(link, chainId, height)).header,
    async lightBlock(link, height) {
      const { header, commit } = await fetchSignedHeader(link, chainId, height);
      if (!commit.votes.length) throw unusable('It has no signed header at that height yet.');
      return { header, commit, validators: await fetchValidators(link, header.height, commit.votes.length) };
    },
  };
}
