/** What the wallet calls know of `onChainState`. Apart from it, so that they bundle none of its code. */
import type { Fields } from '../wallet/credential.js';
import type { Route } from '../system.js';

/** A property, so that it survives a spread and a UI framework's proxy. */
export const ANCHOR: unique symbol = /* @__PURE__ */ Symbol('merklight/iden3');

export interface AnchoredState {
  readonly state: bigint;
  readonly block: bigint;
  /** Whether the identity had been in this state by the same block. */
  hasHad(state: bigint): Promise<boolean>;
}

export interface Anchor {
  readonly id: bigint;
  /** The client stays at one block, so later states go unseen. */
  readonly isFixed: boolean;
  /** `candidates` are unproven states, among which the genesis state is looked for. */
  prove(candidates: readonly bigint[], signal: AbortSignal | undefined): Promise<AnchoredState>;
  statusRoute(status: Fields, issuerId: bigint, state: bigint, nonce: bigint): Route;
}
