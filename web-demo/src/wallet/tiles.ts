/** One account, twice: as it is proven, and as a wallet that believed the refused reply would show it. */
import { MerklightError } from 'merklight';
import { type Child, h } from '../dom.js';
import { age, endpointName, messageOf } from '../format.js';
import { tokens } from './amounts.js';
import { accountKey, claimedBalance } from './proof.js';
import type { Forgery, Holding, Round } from './read.js';

export interface Tile {
  readonly tone: 'proven' | 'stale' | 'error' | 'waiting';
  readonly title: string;
  readonly figure: readonly Child[];
  readonly note: string;
}

function amount(value: bigint, unit: string): Child[] {
  return [`${tokens(value)} `, h('small', {}, unit)];
}

export function errorCode(error: unknown): string {
  return error instanceof MerklightError ? error.code : 'Error';
}

/** The endpoints' own failure if they all failed alike, or else the message's first line. */
function explain(error: unknown): string {
  const attempts = error instanceof MerklightError ? (error.details.attempts ?? []) : [];
  const [reason, ...others] = new Set(attempts.map(({ message }) => message));
  if (!reason || others.length) return messageOf(error).split('\n')[0]!;
  return `${attempts.length > 1 ? 'Every endpoint failed alike' : 'The endpoint failed'}. ${reason}`;
}

export function provenTile({ funds, error }: Holding, { head }: Round, unit: string): Tile {
  if (!funds)
    return { tone: 'error', title: 'No proof, no balance', figure: [errorCode(error)], note: explain(error) };
  const stake =
    funds.staked === undefined ? 'Its stake is not proven.' : `${tokens(funds.staked)} ${unit} staked.`;
  const about = funds.exists ? stake : 'The chain has no such account.';
  const title = funds.exists ? 'Proven balance' : 'Proven absence';
  const figure = amount(funds.balance, unit);
  if (head?.ageMs === undefined) return { tone: 'proven', title, figure, note: about };
  return {
    tone: 'stale',
    title: `${title}, ${age(head.ageMs)} old`,
    figure,
    note: `${about} No newer block can be had.`,
  };
}

export function forgedTile({ reply, endpoint, error, head, holding }: Forgery, unit: string): Tile {
  const tile = (figure: Child[], deed: string): Tile => ({
    tone: 'error',
    title: 'Without proofs, you would see',
    figure,
    note: `${endpointName(endpoint)} ${deed} at block ${head.height.toLocaleString('en')}. Refused: ${error.code}.`,
  });
  const { name, address } = holding.account;
  try {
    const claimed = claimedBalance(reply.proof, accountKey(address));
    const figure = amount(claimed ?? 0n, unit);
    if ((claimed ?? 0n) === holding.funds?.balance) return tile(figure, 'was right only by luck');
    return tile(figure, claimed === undefined ? `left ${name} out` : `claimed this for ${name}`);
  } catch {
    return tile(['Nonsense'], 'sent no readable account');
  }
}
