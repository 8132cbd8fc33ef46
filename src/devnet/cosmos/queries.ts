/** `abci_query`, as the SDK's multistore answers it, and the lies that it can tell. */
import { base64 } from '@scure/base';
import { concat, utf8 } from '../../common/bytes.js';
import { bytesField, messageField } from '../../common/protobuf-writer.js';
import { bytesParam, flagParam, numberParam, textParam } from '../cometbft/params.js';
import type { Lie } from '../network.js';
import type { Chain } from './chain.js';
import type { IavlTree } from './iavl.js';
import { encodeAbsence, encodePresence } from './ics23.js';

const UNKNOWN_REQUEST = 6;
const INVALID_REQUEST = 18;

/** A changed last bit keeps a digit a digit, so a forged amount still reads as one. */
export function altered(value: Uint8Array | null): Uint8Array {
  return value?.length ? value.map((byte, i) => (i === value.length - 1 ? byte ^ 1 : byte)) : utf8('1000000');
}

function lookUp(
  tree: IavlTree,
  key: Uint8Array,
  lie: Lie | null,
): { value: Uint8Array | null; proof?: Uint8Array } {
  const { index, value } = tree.find(key);
  if (lie === 'wrong-value') {
    const forged = altered(value);
    const forgedTree = value ? tree : tree.apply([[key, forged]], 1n);
    return { value: forged, proof: encodePresence({ ...forgedTree.existenceAt(index)!, value: forged }) };
  }
  if (lie === 'omit-key' && value) return { value: null };
  if (lie === 'omit-key' || (lie === 'false-absence' && value)) {
    return {
      value: null,
      proof: encodeAbsence(key, tree.existenceAt(index - 1), tree.existenceAt(index + 1)),
    };
  }
  return { value, proof: tree.prove(key) };
}

function listing(tree: IavlTree, prefix: Uint8Array, lie: Lie | null): Uint8Array {
  const entries = tree.withPrefix(prefix).slice(lie === 'false-absence' || lie === 'omit-key' ? 1 : 0);
  const pairs = entries.map(({ key, value }, i) =>
    messageField(
      1,
      bytesField(1, key),
      bytesField(2, lie === 'wrong-value' && i === 0 ? altered(value) : value),
    ),
  );
  return concat(...pairs);
}

function proofOp(type: string, key: Uint8Array, data: Uint8Array | undefined): object[] {
  return data ? [{ type, key: base64.encode(key), data: base64.encode(data) }] : [];
}

export function abciQuery(chain: Chain, params: unknown, lie: Lie | null): object {
  const [key, prove] = [bytesParam(params, 'data', 'hex'), flagParam(params, 'prove')];
  const latest = chain.latest.header.height;
  const height = numberParam(params, 'height') || latest;
  const blank = {
    code: 0,
    log: '',
    info: '',
    index: '0',
    key: null,
    value: null,
    proofOps: null,
    codespace: '',
  };
  const reply = (fields: object): object => ({ response: { ...blank, height: String(height), ...fields } });
  const refuse = (code: number, log: string): object => reply({ code, log, codespace: 'sdk' });
  const answer = (value: Uint8Array | null, proofOps: object | null = null): object =>
    reply({ key: base64.encode(key), value: value?.length ? base64.encode(value) : null, proofOps });

  const [, name, kind] = /^\/?store\/([^/]+)\/(key|subspace)$/.exec(textParam(params, 'path')) ?? [];
  if (!name) return refuse(UNKNOWN_REQUEST, 'unknown query path: unknown request');
  if (prove && height <= 1n) {
    return refuse(
      INVALID_REQUEST,
      'cannot query with proof when height <= 1; please provide a valid height: invalid request',
    );
  }
  // A listing ignores the height, as a node's does.
  const block = kind === 'key' ? chain.at(height) : chain.latest;
  if (!block) {
    return refuse(
      INVALID_REQUEST,
      'proof is unexpectedly empty; ensure height has not been pruned: invalid request',
    );
  }
  const { state } = lie === 'old-root' ? (chain.at(chain.stale.header.height - 1n) ?? chain.earliest) : block;
  const tree = state.stores.get(name);
  if (!tree) return refuse(UNKNOWN_REQUEST, `no such store: ${name}: unknown request`);
  if (kind === 'subspace') return answer(listing(tree, key, lie));
  if (key.length === 0) return refuse(INVALID_REQUEST, 'query cannot be zero length');
  const { value, proof } = lookUp(tree, key, lie);
  if (!prove) return answer(value);
  return answer(value, {
    ops: [...proofOp('ics23:iavl', key, proof), ...proofOp('ics23:simple', utf8(name), state.prove(name))],
  });
}
