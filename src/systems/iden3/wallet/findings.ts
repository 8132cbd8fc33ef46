/** What a check can establish (docs/iden3.md). Later releases may add names. */
export type Finding =
  | 'state-equation'
  | 'claim-inclusion'
  | 'nonce-matches-claim'
  | 'revocation-status'
  | 'state-belongs-to-issuer'
  | 'state-is-latest'
  | 'subject-matches-claim'
  | 'signature'
  | 'not-expired';

export interface Findings {
  established: Finding[];
  notEstablished: Finding[];
}

const ALL: readonly Finding[] = [
  'state-equation',
  'claim-inclusion',
  'nonce-matches-claim',
  'revocation-status',
  'state-belongs-to-issuer',
  'state-is-latest',
  'subject-matches-claim',
  'signature',
  'not-expired',
];

/** Whatever is not named as shown is listed as not established. */
export function findings(shown: Partial<Record<Finding, boolean>>): Findings {
  return {
    established: ALL.filter((name) => shown[name]),
    notEstablished: ALL.filter((name) => !shown[name]),
  };
}
