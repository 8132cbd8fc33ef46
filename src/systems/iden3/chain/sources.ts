/** Trust sources that prove their roots from the State contract's storage. */
import type { Client } from '../../../client/client.js';
import { internalsOf } from '../../../client/internals.js';
import type { Reader } from '../../../client/reader.js';
import type { Shape } from '../../../client/system.js';
import { toHex } from '../../../common/bytes.js';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  requireObject,
  toBytes,
  toUnsigned,
} from '../../../common/input.js';
import type { HeadInput, TrustSource } from '../../../trust/trust.js';
import { type ElementLike, PRIME, toElement } from '../field.js';
import { isGenesis, parseId } from '../wallet/identity.js';
import { ANCHOR, type Anchor, type AnchoredState } from './anchor.js';
import {
  DEFAULT_SLOTS,
  entrySlot,
  idTypeSlot,
  occurrencesSlot,
  rootOccurrencesSlot,
  stateCountSlot,
} from './slots.js';
import { statusRoute } from './status.js';
import { type Storage, requireEthereum, withStorage } from './storage.js';

export interface OnChainOptions {
  /** The address of the State contract's proxy. You trust it, and whoever can upgrade it. */
  contract: BytesLike;
  /** The slots of its identities' state lists and of its list of GIST roots. Default: 652 and 703. */
  slots?: { states?: IntegerLike; gistRoots?: IntegerLike };
}

export interface OnChainStateOptions extends OnChainOptions {
  /** A DID, its base58 part, or the identifier as an element. */
  id: ElementLike;
  /** The state that `id` was made from, used until it publishes one. The wallet calls find it themselves. */
  genesis?: ElementLike;
}

const NAME = 'on-chain';

function parseOptions(options: OnChainOptions): { address: string; states: bigint; gistRoots: bigint } {
  requireObject(options, 'The second argument');
  const { contract, slots = {} } = options;
  requireObject(slots, 'slots');
  if (Object.keys(slots).some((name) => !(name in DEFAULT_SLOTS))) {
    throw invalidInput('slots takes only states and gistRoots.');
  }
  return {
    address: `0x${toHex(toBytes(contract, 'contract', 20))}`,
    states: toUnsigned(slots.states ?? DEFAULT_SLOTS.states, 'slots.states', 256),
    gistRoots: toUnsigned(slots.gistRoots ?? DEFAULT_SLOTS.gistRoots, 'slots.gistRoots', 256),
  };
}

function wrongContract(what: string): MerklightError {
  const message = `The contract ${what}. Check its address, the client’s chain and the slots.`;
  return new MerklightError('INVALID_INPUT', message, { reason: 'WRONG_CONTRACT' });
}

/** The count is proven too, and at the same block, or an older entry could pass for the last. */
async function lastEntry(storage: Storage, countSlot: bigint): Promise<bigint | undefined> {
  const count = await storage.read(countSlot);
  if (count === 0n) return undefined;
  if (count >> 64n) throw wrongContract('has no list in that slot');
  const entry = await storage.read(entrySlot(countSlot, count - 1n));
  if (entry >= PRIME) throw wrongContract('holds a number that is outside the field');
  return entry;
}

/** It has no `id` and its heads no time: the Ethereum client keeps heads, and judges their age. */
function sourceOver<S extends Shape>(
  reader: Reader<S>,
  headAt: (reader: Reader<S>, signal: AbortSignal) => Promise<HeadInput>,
): TrustSource {
  const { at } = reader as Partial<Client<S>>;
  return {
    name: NAME,
    fixed: internalsOf(reader).isFixed,
    latest: ({ signal }) => headAt(reader, signal),
    ...(at && { at: (height, { signal }) => headAt(at(height), signal) }),
  };
}

/**
 * Trusts an identity's latest state, proven from the State contract at the Ethereum client's newest head.
 *
 * @example checkRevocation(json, { state: onChainState(ethereumClient, { contract, id: issuerDid }) })
 */
export function onChainState<S extends Shape>(client: Reader<S>, options: OnChainStateOptions): TrustSource {
  requireEthereum(client);
  const { address, states } = parseOptions(options);
  const id = parseId(options.id);
  const given = options.genesis == null ? [] : [toElement(options.genesis, 'genesis')];
  if (given.some((state) => !isGenesis(id, state))) {
    throw invalidInput('genesis is not the state that id was made from.');
  }

  async function genesisState(storage: Storage, candidates: readonly bigint[]): Promise<bigint> {
    // A wrong address, chain or slot reads as zero too, and must not bring the genesis state back.
    if ((await storage.read(idTypeSlot(states, id))) !== 1n) {
      throw wrongContract('does not keep the states of this DID’s method and network');
    }
    const genesis = [...given, ...candidates].find((state) => isGenesis(id, state));
    if (genesis !== undefined) return genesis;
    const message = `The identity had published no state by block ${storage.block}, and its genesis state was not given.`;
    throw new MerklightError('UNAVAILABLE', message, { reason: 'NOT_PUBLISHED' });
  }

  function prove(
    reader: Reader<S>,
    candidates: readonly bigint[],
    signal: AbortSignal | undefined,
  ): Promise<AnchoredState> {
    return withStorage(reader, address, signal, async (storage) => {
      const published = await lastEntry(storage, stateCountSlot(states, id));
      return {
        state: published ?? (await genesisState(storage, candidates)),
        block: storage.block,
        hasHad: async (state) => (await storage.read(occurrencesSlot(states, id, state))) > 0n,
      };
    });
  }

  const { system, isFixed } = internalsOf(client);
  const anchor: Anchor = {
    id,
    isFixed,
    prove: (candidates, signal) => prove(client, candidates, signal),
    statusRoute: (...question) => statusRoute(system, ...question),
  };
  const source = sourceOver(client, async (reader, signal) => {
    const { state, block } = await prove(reader, [], signal);
    return { root: state, height: block };
  });
  return Object.assign(source, { [ANCHOR]: anchor });
}

/**
 * Trusts the root of the global identity state tree, proven in the same way.
 *
 * @example verifyGist({ root: onChainGist(ethereumClient, { contract }), id: did, proof })
 */
export function onChainGist<S extends Shape>(client: Reader<S>, options: OnChainOptions): TrustSource {
  requireEthereum(client);
  const { address, gistRoots } = parseOptions(options);
  return sourceOver(client, (reader, signal) =>
    withStorage(reader, address, signal, async (storage) => {
      const root = await lastEntry(storage, gistRoots);
      // Under a wrong slot any small number passes for a count, and the zero behind it for the empty root.
      if (root === undefined || (await storage.read(rootOccurrencesSlot(gistRoots, root))) === 0n) {
        throw wrongContract('has no GIST root');
      }
      return { root, height: storage.block };
    }),
  );
}
