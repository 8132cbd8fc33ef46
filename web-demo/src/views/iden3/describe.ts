/** Puts a check into words. */
import { MerklightError } from 'merklight';
import type { DevnetEndpoint } from 'merklight/devnet';
import type { Finding } from 'merklight/iden3';
import type { EndpointStats } from '../../components/endpoint-list.js';
import { type Failure, type Verdict, describeError } from '../../components/verdict.js';
import { h } from '../../dom.js';
import { count, endpointName, messageOf } from '../../format.js';
import type { Attempt, Proven } from './check.js';

const FINDINGS: Record<Finding, string> = {
  'state-equation': 'The tree roots hash to the trusted state',
  'claim-inclusion': 'The claim is in the issuer’s tree',
  'nonce-matches-claim': 'The nonce is the claim’s own',
  'revocation-status': 'Whether it is revoked in that state',
  'state-belongs-to-issuer': 'That the state belongs to this issuer',
  'state-is-latest': 'That the state is the issuer’s latest',
  'subject-matches-claim': 'That the readable fields match the claim',
  signature: 'The issuer’s signature',
  'not-expired': 'That it has not expired',
};

/** Little-endian, as the credential spells it. */
function stateHex(state: bigint): string {
  return state.toString(16).padStart(64, '0').match(/../g)!.reverse().join('');
}

function failureOf({ endpoint, error }: Attempt): Failure {
  if (!(error instanceof MerklightError)) {
    return { endpoint: endpoint.url, code: 'Error', message: messageOf(error) };
  }
  const { code, message } = error.details.attempts?.[0] ?? error;
  return { endpoint: endpoint.url, code, message };
}

function findingList(title: string, tone: string, names: readonly Finding[]): HTMLElement {
  const items = names.map((name) => h('li', {}, FINDINGS[name]));
  return h('div', { className: tone }, h('h3', {}, title), h('ul', { ariaLabel: title }, ...items));
}

function findings({ status, inclusion }: Proven): HTMLElement {
  const established = [...new Set([...inclusion.established, ...status.established])];
  const open = status.notEstablished.filter((name) => !established.includes(name));
  return h(
    'div',
    { className: 'findings' },
    findingList('Established', 'good', established),
    findingList('Not established', 'warn', open),
  );
}

export function describeCheck(subject: string, attempts: readonly Attempt[]): Verdict {
  const { proven, error, endpoint, asIssuer } = attempts.at(-1)!;
  const failures = attempts.filter((attempt) => !attempt.proven).map(failureOf);
  const requests = attempts.reduce((sum, attempt) => sum + attempt.requests, 0);
  const cost = ['Cost', count(requests, 'request')] as const;
  if (!proven) {
    const body = [h('p', {}, 'No server proved anything. Unknown is never taken for “not revoked”.')];
    return { ...describeError(error), title: 'Status unknown', subject, body, failures, facts: [cost] };
  }
  const { revoked, state } = proven.status;
  // Denying or hiding a revocation that is not there takes no lie, so there is none to catch.
  const unheard =
    endpoint.fault && 'This server has had nothing to lie about. Revoke the credential to catch it.';
  return {
    tone: revoked ? 'revoked' : 'proven',
    title: revoked ? 'Proven revoked' : 'Proven not revoked',
    subject,
    body: [findings(proven), !revoked && !!unheard && h('p', { className: 'muted' }, unheard)],
    failures,
    facts: [
      ['State', h('code', {}, stateHex(state))],
      ['Trusted by', 'This page, which reads it from the devnet. A wallet would take it from the chain.'],
      ['Source', `${endpointName(endpoint.url)}, ${asIssuer ? 'the issuer' : 'a Reverse Hash Service'}`],
      cost,
    ],
  };
}

export function endpointStats(endpoint: DevnetEndpoint, attempts: readonly Attempt[]): EndpointStats {
  const attempt = attempts.find((other) => other.endpoint === endpoint);
  const counts = { endpoint: endpoint.url, requests: attempt?.requests ?? 0 };
  if (!attempt || attempt.proven) return { ...counts, health: 'ok' };
  return { ...counts, health: 'failing', lastError: failureOf(attempt) };
}
