import type { Client } from '../../client/client.js';
import { type CustomShape, type FetchProofOptions, customSystem } from '../../client/custom-system.js';
import type { System } from '../../client/system.js';
import { NO_BYTES, joinFields, splitFields } from '../../common/bytes.js';
import { type BytesLike, copyBytes, requireObject, toBytes } from '../../common/input.js';
import { lookup, toKey, toValue } from './kernel.js';
import { type ModelOptions, parseModel } from './model.js';
import type { Reply } from './verify.js';

export type UnitrieShape = CustomShape<Uint8Array, BytesLike, Uint8Array>;

export type UnitrieClient = Client<UnitrieShape>;

export interface UnitrieOptions extends ModelOptions, FetchProofOptions<Uint8Array, Reply> {}

/**
 * A unitrie whose proofs your own function fetches.
 *
 * @example createClient({ system: unitrie({ fetchProof, arity: 16, hashSize: 32 }), trust: pinned({ root }) });
 */
export function unitrie(options: UnitrieOptions): System<UnitrieShape> {
  requireObject(options, 'The argument of unitrie');
  const model = parseModel(options);
  return customSystem<Uint8Array, BytesLike, Uint8Array>({
    name: ['unitrie', model.arity, model.hashSize, model.threshold, model.keyLength, model.valueLength].join(
      '-',
    ),
    options,
    parseRoot: (root) => copyBytes(root, 'root', model.hashSize),
    parseKey: (key) => new Uint8Array(toKey(key, model)),
    keyBytes: (key) => key,
    encode(reply) {
      requireObject(reply, 'The reply');
      const { proof, value } = reply as Reply;
      return joinFields([toBytes(proof, 'proof'), toValue(value)]);
    },
    async check(engine, bytes, root, key) {
      const [proof = NO_BYTES, value] = splitFields(bytes, 2);
      return (await lookup(engine, model, root, key, proof, toValue(value))).value;
    },
  });
}
