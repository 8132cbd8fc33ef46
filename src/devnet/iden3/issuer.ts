/** An identity's three trees, and every state that they have been in. */
import type { Engine } from '../../engine/engine.js';
import { hashElements } from '../../systems/iden3/kernel.js';
import { type Claim, type PublicKey, authClaim } from './identity.js';
import { Forest } from './tree.js';

export interface TreeRoots {
  readonly claims: bigint;
  readonly revocations: bigint;
  readonly roots: bigint;
}

export interface State extends TreeRoots {
  readonly state: bigint;
}

export type Leaf = readonly [key: bigint, value: bigint];

/** Its changes must not overlap. */
export class Issuer {
  readonly forest: Forest;
  /** The genesis state first. */
  readonly history: State[] = [];
  readonly #engine: Engine;

  private constructor(engine: Engine) {
    this.#engine = engine;
    this.forest = new Forest(engine);
  }

  static async create(engine: Engine, key: PublicKey, leaves: readonly Leaf[] = []): Promise<Issuer> {
    const issuer = new Issuer(engine);
    let claims = 0n;
    for (const leaf of [await issuer.#leafOf(authClaim(key)), ...leaves]) {
      claims = await issuer.forest.add(claims, ...leaf);
    }
    await issuer.#publish({ claims, revocations: 0n, roots: 0n });
    return issuer;
  }

  get latest(): State {
    return this.history.at(-1)!;
  }

  /** The state most worth replaying: the one before the last revocation, or else before the last change. */
  get outdated(): State {
    const earlier = this.history.slice(0, -1).reverse();
    return earlier.find((old) => old.revocations !== this.latest.revocations) ?? earlier[0] ?? this.latest;
  }

  async addClaim(claim: Claim): Promise<Leaf> {
    const leaf = await this.#leafOf(claim);
    const claims = await this.forest.add(this.latest.claims, ...leaf);
    await this.#publish({
      ...this.latest,
      claims,
      roots: await this.forest.add(this.latest.roots, claims, 0n),
    });
    return leaf;
  }

  async revoke(nonce: bigint): Promise<void> {
    const { revocations } = this.latest;
    if (this.forest.prove(revocations, nonce).existence) return;
    await this.#publish({ ...this.latest, revocations: await this.forest.add(revocations, nonce, 0n) });
  }

  async #leafOf(claim: Claim): Promise<Leaf> {
    return [
      await hashElements(this.#engine, claim.slice(0, 4)),
      await hashElements(this.#engine, claim.slice(4)),
    ];
  }

  async #publish({ claims, revocations, roots }: TreeRoots): Promise<void> {
    const state = await this.forest.put([claims, revocations, roots]);
    this.history.push({ state, claims, revocations, roots });
  }
}
