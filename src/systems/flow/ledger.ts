/** The part of a ledger that one batch proof shows. */
import { NO_BYTES, compareBytes, toBinaryText, toHex } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { type BytesLike, copyBytes, requireArray, requireObject, toBytes } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { type Branch, type Subtree, compactLeaf, fold, openBatch } from './kernel.js';
import { type KeyInput, parseKey, parsePathVersion } from './keys.js';
import type { BatchClaim } from './verify.js';

/** Never changes. A key that the batch lacks gives `INCOMPLETE_PROOF`, with all such in `details.missingKeys`. */
export interface PartialLedger {
  readonly root: Uint8Array;
  /** `null` is a proven absence. */
  get(key: KeyInput): Uint8Array | null;
  getMany(keys: readonly KeyInput[]): (Uint8Array | null)[];
  /** The ledger after these writes, with the next root. `null` or an empty value deletes. */
  set(
    changes: readonly (readonly [KeyInput, BytesLike | null])[],
    options?: { signal?: AbortSignal | undefined },
  ): Promise<PartialLedger>;
}

interface Register {
  readonly path: Uint8Array;
  readonly value: Uint8Array;
  /** From this depth down, no other register and no sibling shares its subtree. */
  readonly depth: number;
  /** Kept from the first write that needs it. */
  leaf?: Subtree;
}

const byPath = (a: { path: Uint8Array }, b: { path: Uint8Array }): number => compareBytes(a.path, b.path);

function sharedBits(a: Uint8Array, b: Uint8Array | undefined): number {
  if (!b) return -1;
  const at = a.findIndex((byte, i) => byte !== b[i]);
  return at < 0 ? 256 : 8 * at + Math.clz32(a[at]! ^ b[at]!) - 24;
}

/** The first `depth` bits of `path` with the last of them flipped, then zeros. */
function siblingPath(path: Uint8Array, depth: number): Uint8Array {
  const [at, bit] = [(depth - 1) >> 3, 0x80 >> ((depth - 1) & 7)];
  const sibling = path.slice().fill(0, at + 1);
  sibling[at] = (path[at]! ^ bit) & -bit;
  return sibling;
}

/** Splits the tree into the proven registers and the subtrees known only by their hash. */
function merge(branches: Branch[]): { registers: Map<string, Register>; unopened: Subtree[] } {
  const distinct = [...new Map(branches.map((branch) => [toBinaryText(branch.path), branch])).values()].sort(
    byPath,
  );
  const registers = new Map<string, Register>();
  const siblings = new Map<string, Subtree>();
  distinct.forEach(({ path, value, steps, siblings: hashes }, i) => {
    // Two absences may end in one empty subtree: each goes down to where their paths part.
    const shared = Math.max(sharedBits(path, distinct[i - 1]?.path), sharedBits(path, distinct[i + 1]?.path));
    registers.set(toBinaryText(path), { path, value, depth: Math.max(steps, shared + 1) });
    for (const { depth, hash } of hashes) {
      const sibling = siblingPath(path, depth);
      siblings.set(toBinaryText(sibling) + depth, { path: sibling, depth, hash });
    }
  });
  // A sibling's path is the least in its subtree, so the next register lies in it if any does.
  let next = 0;
  const unopened = [...siblings.values()].sort(byPath).filter((sibling) => {
    while (next < distinct.length && byPath(distinct[next]!, sibling) < 0) next++;
    return sharedBits(sibling.path, distinct[next]?.path) < sibling.depth;
  });
  return { registers, unopened };
}

function missing(missingKeys: readonly KeyInput[], paths: Uint8Array[]): MerklightError {
  const listed =
    paths
      .slice(0, 3)
      .map((path) => toHex(path))
      .join(', ') + (paths.length > 3 ? ', …' : '');
  return new MerklightError(
    'INCOMPLETE_PROOF',
    `The batch proof lacks ${paths.length} of these keys (paths ${listed}). Fetch one that covers them.`,
    { reason: 'MISSING_KEYS', missingKeys },
  );
}

/**
 * Verifies every proof of a batch, and gives a ledger that reads and writes the registers in it.
 *
 * @example const next = await (await partialLedger({ root, proof })).set([[{ owner, key }, value]]);
 */
export function partialLedger(claim: BatchClaim, options?: VerifyOptions): Promise<PartialLedger> {
  return withEngine(options, async (engine) => {
    requireObject(claim, 'The claim');
    const version = parsePathVersion(claim.pathVersion);
    const trusted = copyBytes(claim.root, 'root', 32);
    const { registers: proven, unopened } = merge(
      await openBatch(engine, toBytes(claim.proof, 'proof'), trusted),
    );

    function ledgerAt(root: Uint8Array, registers: Map<string, Register>): PartialLedger {
      function find(keys: readonly KeyInput[]): Register[] {
        requireArray(keys, 'keys');
        const paths = Array.from(keys, (key) => parseKey(key, version).path);
        const found = paths.map((path) => registers.get(toBinaryText(path)));
        if (found.every((register) => register !== undefined)) return found;
        throw missing(
          keys.filter((_, i) => !found[i]),
          paths.filter((_, i) => !found[i]),
        );
      }

      async function write(changes: Parameters<PartialLedger['set']>[0]): Promise<PartialLedger> {
        requireArray(changes, 'changes');
        for (const change of changes) requireArray(change, 'Each change');
        const next = new Map(registers);
        // An empty batch shows nothing to compute a root from.
        if (!changes.length) return ledgerAt(root, next);
        find(changes.map(([key]) => key)).forEach(({ path, depth }, i) => {
          const value = changes[i]![1];
          next.set(toBinaryText(path), {
            path,
            depth,
            value: value === null ? NO_BYTES : copyBytes(value, 'value'),
          });
        });
        const leaves = await Promise.all(
          [...next.values()].map(
            async (each) => (each.leaf ??= await compactLeaf(engine, each.path, each.value, each.depth)),
          ),
        );
        return ledgerAt(await fold(engine, [...leaves, ...unopened].sort(byPath)), next);
      }

      const getMany: PartialLedger['getMany'] = (keys) =>
        find(keys).map(({ value }) => (value.length ? value.slice() : null));
      return {
        root: root.slice(),
        get: (key) => getMany([key])[0]!,
        getMany,
        set: (changes, call) => withEngine({ ...call, engine }, () => write(changes)),
      };
    }
    return ledgerAt(trusted, proven);
  });
}
