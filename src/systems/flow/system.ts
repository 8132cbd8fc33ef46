import type { Client } from '../../client/client.js';
import { type CustomShape, type FetchProofOptions, customSystem } from '../../client/custom-system.js';
import type { System } from '../../client/system.js';
import { type BytesLike, copyBytes, isRecord, requireObject } from '../../common/input.js';
import { lookup } from './kernel.js';
import { type Key, type KeyInput, type PathVersion, parseKey, parsePathVersion } from './keys.js';

export type FlowShape = CustomShape<Key, KeyInput, Uint8Array>;

export type FlowClient = Client<FlowShape>;

export interface FlowOptions extends FetchProofOptions<Key, { proof: BytesLike } | BytesLike> {
  /** How keys become paths. Default: 1. */
  pathVersion?: PathVersion;
}

/**
 * Flow's execution state, read through your own function.
 *
 * @example createClient({ system: flow({ fetchProof }), trust: pinned({ root }) });
 */
export function flow(options: FlowOptions): System<FlowShape> {
  requireObject(options, 'The argument of flow');
  const version = parsePathVersion(options.pathVersion);
  return customSystem<Key, KeyInput, Uint8Array>({
    name: `flow-${version}`,
    options,
    parseRoot: (root) => copyBytes(root, 'root', 32),
    parseKey: (key) => parseKey(key, version),
    keyBytes: ({ path }) => path,
    keyOf: (path) => parseKey({ path }, version),
    encode: (reply) => copyBytes(isRecord(reply) ? reply.proof : reply, 'proof'),
    check: (engine, proof, root, { path }) => lookup(engine, proof, root, path),
  });
}
