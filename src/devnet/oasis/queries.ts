/** The three proof calls, answered honestly or not. */
import { NO_BYTES, utf8 } from '../../common/bytes.js';
import { GrpcError, UNKNOWN } from '../grpc-web.js';
import type { Lie } from '../network.js';
import { inflatedAccount } from './accounts.js';
import { asBytes, asHash, asList, asRecord, asUnsigned } from './arguments.js';
import { hasPrefix, type Proof, proveGet, proveIterate, provePrefixes, seek } from './prover.js';
import type { MkvsTree } from './tree.js';

export interface Query {
  prove(tree: MkvsTree, omit?: Uint8Array): Proof;
  /** The key to lie about: the first that the caller will get, or else the one it named. */
  target(tree: MkvsTree): Uint8Array;
}

function proofVersion(request: Record<string, unknown>): number {
  const version = Number(asUnsigned(request.proof_version, 16));
  if (version > 1) throw new GrpcError(UNKNOWN, `mkvs: unsupported proof version: ${version}`);
  return version;
}

export function getQuery(request: Record<string, unknown>): Query {
  const key = asBytes(request.key);
  const options = {
    version: proofVersion(request),
    position: asHash(asRecord(request.tree).position),
    includeSiblings: request.include_siblings === true,
  };
  return { prove: (tree, omit) => proveGet(tree, key, { ...options, omit }), target: () => key };
}

export function prefixesQuery(request: Record<string, unknown>): Query {
  const prefixes = asList(request.prefixes).map(asBytes);
  const limit = Number(asUnsigned(request.limit, 16));
  const version = proofVersion(request);
  return {
    prove: (tree, omit) => provePrefixes(tree, prefixes, limit, { version, omit }),
    target(tree): Uint8Array {
      for (const prefix of prefixes) {
        const key = seek(tree, prefix);
        if (key && hasPrefix(key, prefix)) return key;
      }
      return prefixes[0] ?? NO_BYTES;
    },
  };
}

export function iterateQuery(request: Record<string, unknown>): Query {
  const key = asBytes(request.key);
  const prefetch = Number(asUnsigned(request.prefetch, 16));
  const version = proofVersion(request);
  return {
    prove: (tree, omit) => proveIterate(tree, key, prefetch, { version, omit }),
    target: (tree) => seek(tree, key) ?? key,
  };
}

export function answerQuery(query: Query, tree: MkvsTree, earlier: MkvsTree, lie: Lie | null): Proof {
  if (!lie) return query.prove(tree);
  if (lie === 'old-root') return query.prove(earlier);
  const key = query.target(tree);
  if (lie === 'omit-key') return query.prove(tree, key);

  // A well-formed proof from a doctored tree, passed off under the true root: only hashing exposes it.
  const told = lie === 'wrong-value' ? (inflatedAccount(tree, key) ?? otherValue(tree.get(key))) : null;
  const doctored = tree.apply([[key, told]]);
  if (doctored === tree) return query.prove(tree);
  return { ...query.prove(doctored), untrusted_root: tree.root };
}

export function otherValue(value: Uint8Array | null): Uint8Array {
  if (!value?.length) return utf8('forged');
  return value.map((byte, i) => (i === value.length - 1 ? byte ^ 1 : byte));
}
