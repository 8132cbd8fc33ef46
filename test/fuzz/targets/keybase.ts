import { ed25519 } from '@noble/curves/ed25519.js';
import { equalBytes, utf8 } from '../../../src/common/bytes.js';
import { proveExtension, proveInclusionExtension, proveLookup } from '../../../src/devnet/keybase/prover.js';
import { Tree } from '../../../src/devnet/keybase/tree.js';
import {
  decodeHiddenChain,
  verify,
  verifyExtension,
  verifySignedRoot,
} from '../../../src/systems/keybase/index.js';
import { httpTransport } from '../../../src/systems/keybase/transport.js';
import { msgpack } from '../support/codecs.js';
import { encoded, fromHex, hex, join } from '../support/edit-bytes.js';
import { check, checkSame, draw, engine, linkTo, parser, verifier } from '../support/target.js';

const SEQNOS = 20;
const CONFIGS = [
  { bitsPerLevel: 1, maxValuesPerLeaf: 1, keyLength: 16 },
  { bitsPerLevel: 2, maxValuesPerLeaf: 3, keyLength: 2 },
];

/** A history that starts empty, and a fork of it. */
function histories() {
  return CONFIGS.map((config) => {
    const keys = [0x00, 0x10, 0x30, 0x80, 0xa0, 0xff].map((byte) =>
      new Uint8Array(config.keyLength).fill(byte),
    );
    const grow = (tree: Tree) => {
      while (tree.seqno < SEQNOS) {
        const at = tree.seqno;
        tree.commit(at ? [[keys[at % 5], at % 7 ? new Uint8Array(1 + (at % 3)).fill(at) : null]] : []);
      }
      return tree;
    };
    const tree = grow(new Tree(config));
    return { config, keys, tree, fork: grow(tree.branch(3, Uint8Array.of(1))) };
  });
}

const valueAt = (tree: Tree, seqno: number, key: Uint8Array) =>
  tree.at(seqno).state.entries.get(hex(key))?.[1] ?? null;

const lookup = verifier(() => {
  const groups = histories().map(({ config, keys, tree }) =>
    [1, 2, 4, 6, 9, 15].flatMap((seqno) =>
      keys.map((key) => ({ config, tree, seqno, key, proof: proveLookup(tree, seqno, key) })),
    ),
  );
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, mutator.pick(groups));
    const { tree, seqno, config } = honest;
    const proof = mutator.encoded(msgpack, honest.proof, donor.proof);
    const claim = { root: tree.at(seqno).root, key: asked.key, config, proof };
    if (mutator.oneIn(30)) claim.proof = mutator.value(encoded(honest.proof, 'base64'));
    checkSame(await verify(mutator.note(claim), { engine }), { value: valueAt(tree, seqno, asked.key) });
  };
});

const SPANS = [1, 2, 5, 8, 11].flatMap((from) => [0, 1, 3, 9].map((steps) => [from, from + steps]));

function extensionTarget(withKey: boolean) {
  return verifier(() => {
    const groups = histories().map(({ config, keys, ...trees }) =>
      Object.values(trees).flatMap((tree) =>
        SPANS.map(([first, last], i) => {
          const key = keys[i % keys.length];
          const [from, to] = [first, last].map((seqno) => ({ seqno, root: tree.at(seqno).root }));
          const rest = withKey
            ? { key, config, ...proveInclusionExtension(tree, first, last, key) }
            : { proof: proveExtension(tree, first, last) };
          return { trees: Object.values(trees), claim: { from, to, ...rest } as any };
        }),
      ),
    );
    return async (mutator) => {
      const { honest, donor } = draw(mutator, mutator.pick(groups));
      const claim = { ...honest.claim };
      const swapped =
        mutator.cheats(4) && mutator.pick(withKey ? ['from', 'to', 'key', 'value'] : ['from', 'to']);
      if (swapped) claim[swapped] = donor.claim[swapped];
      if (!swapped || mutator.oneIn(2))
        claim.proof = mutator.encoded(msgpack, claim.proof, donor.claim.proof);
      const answer: any = await verifyExtension(mutator.note(claim), { engine });
      const tree = honest.trees.find((each) =>
        [claim.from, claim.to].every(({ seqno, root }) => equalBytes(each.at(seqno).root, root)),
      );
      check(tree && claim.from.seqno <= claim.to.seqno, 'No history leads from the one root to the other.');
      if (withKey) checkSame(answer.value, valueAt(tree, claim.to.seqno, claim.key));
    };
  });
}

const signedRoot = verifier(() => {
  const secret = new Uint8Array(32).fill(7);
  const key = ed25519.getPublicKey(secret);
  const keyId = `0120${hex(key)}0a`;
  const packetOf = (text: string, sig = ed25519.sign(utf8(text), secret)) => ({
    body: { hash_type: 10, key: fromHex(keyId), payload: utf8(text), sig, sig_type: 32 },
    tag: 514,
    version: 1,
  });
  const replyOf = (text: string, packet: Uint8Array) => ({
    payload_json: text,
    sigs: { [keyId]: { sig: encoded(packet, 'base64') } },
  });
  const cases = [1, 2, 3].map((seqno) => {
    const root = new Uint8Array(32).fill(seqno);
    const payload = { body: { type: 'merkle_root', seqno, blind_merkle_root_hash: hex(root) }, ctime: seqno };
    const text = JSON.stringify(payload);
    const packet = packetOf(text);
    const bytes = msgpack.encode(packet);
    const [reply, crossed] = [text, text.replace(hex(root), 'ab'.repeat(32))].map((said) =>
      replyOf(said, bytes),
    );
    return { root, seqno, payload, text, packet, bytes, reply, crossed };
  });
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    // These two reach the signature check, which costs as much as hundreds of other inputs.
    if (mutator.cheats(300)) {
      const payload = mutator.value(honest.payload, donor.payload);
      const text = JSON.stringify(payload);
      const reply = replyOf(text, msgpack.encode(packetOf(text)));
      const { root, mainSeqno } = await verifySignedRoot(mutator.note({ reply, key }));
      const { blind_merkle_root_hash: named, seqno } = payload.body;
      return checkSame([hex(root), mainSeqno], [named.toLowerCase(), BigInt(seqno)]);
    }
    // Most start from a forged text beside a true packet, which is refused just before that check.
    const start = mutator.isHonest || mutator.oneIn(20) ? honest.reply : honest.crossed;
    let reply: any;
    if (mutator.cheats(300)) {
      const edited = mutator.text(honest.text, donor.text);
      reply = replyOf(edited, msgpack.encode(packetOf(edited, honest.packet.body.sig)));
    } else if (mutator.oneIn(3)) reply = mutator.value(start, donor.reply);
    else if (mutator.oneIn(4)) reply = mutator.text(JSON.stringify({ root: start }));
    else reply = replyOf(start.payload_json, mutator.encoded(msgpack, honest.bytes, donor.bytes));
    const { root, mainSeqno, time } = await verifySignedRoot(mutator.note({ reply, key }));
    const signed = cases.find(({ seqno }) => BigInt(seqno) === mainSeqno);
    checkSame([root, time], signed && [signed.root, 1000 * signed.seqno]);
  };
});

const hiddenChain = parser(() => {
  const tail = { h: new Uint8Array(32).fill(1), s: 2, t: 17 };
  const bodies = [[{ 17: tail }], [{ 16: tail, 17: { ...tail, s: 2n ** 40n } }], [null]].map(msgpack.encode);
  return (mutator) => {
    const { honest, donor } = draw(mutator, bodies);
    const type = mutator.cheats(10) ? mutator.below(3) : 1;
    const found = decodeHiddenChain(
      mutator.note(join([Uint8Array.of(type), mutator.encoded(msgpack, honest, donor)])),
    );
    check(!found || (found.linkHash.length === 32 && found.seqno >= 0n && type === 1), 'Not a whole tail.');
  };
});

const rootReply = parser(() => {
  const replies = [1, 200, 70_000, 2n ** 40n].map((seqno) =>
    msgpack.encode([seqno, new Uint8Array(32).fill(9)]),
  );
  return async (mutator) => {
    const { honest, donor } = draw(mutator, replies);
    const body = mutator.note(mutator.encoded(msgpack, honest, donor));
    const { seqno, root } = await httpTransport.root(linkTo(() => body));
    const [number, hash] = msgpack.decode(body);
    checkSame([seqno, root], [BigInt(number), hash]);
  };
});

export default {
  lookup,
  extension: extensionTarget(false),
  'lookup-extension': extensionTarget(true),
  'signed-root': signedRoot,
  'hidden-chain': hiddenChain,
  'root-reply': rootReply,
};
