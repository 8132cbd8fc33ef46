import { hash } from 'node:crypto';
import { encode } from 'cborg';
import { compareBytes, equalBytes, joinFields, toBinaryText } from '../../../src/common/bytes.js';
import { proveGet, proveIterate } from '../../../src/devnet/oasis/prover.js';
import { MkvsTree } from '../../../src/devnet/oasis/tree.js';
import { rootCursor } from '../../../src/cache/node.js';
import { chunkProof, unframe } from '../../../src/systems/oasis/checkpoint/chunk.js';
import { Coverage } from '../../../src/systems/oasis/checkpoint/coverage.js';
import { parseMetadata } from '../../../src/systems/oasis/checkpoint/metadata.js';
import { verify } from '../../../src/systems/oasis/index.js';
import { provenNodes, provenRun } from '../../../src/systems/oasis/kernel.js';
import { indexNodes, mkvsFormat } from '../../../src/systems/oasis/nodes.js';
import { parseWriteLog } from '../../../src/systems/oasis/write-log/parse.js';
import { rebuild } from '../../../src/systems/oasis/write-log/rebuild.js';
import { referenceVerify } from '../../reference/oasis.js';
import { cbor } from '../support/codecs.js';
import { fromHex, join } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import { check, checkSame, draw, engine, fixture, oracle, parser, verifier } from '../support/target.js';

type Entries = (Uint8Array | null)[];

const digest = (bytes: Uint8Array) => join([hash('sha512-256', bytes, 'buffer')]);
const EMPTY = digest(new Uint8Array());

/** Many are prefixes of others, which puts leaves inside internal nodes. */
const KEYS = ['', '00', '0000', '0001', '01', '40ff', '80', '8000', '80c0', 'ff', 'ffff01'].map(fromHex);

function models() {
  return [0, 0b1000, 0b10010110, 0b1101001001, 0b11111111111].map((members) => {
    const pairs = KEYS.filter((_, i) => (members >> i) & 1).map(
      (key, i) => [key, new Uint8Array(i % 4).fill(members)] as const,
    );
    const tree = MkvsTree.from(pairs);
    return { pairs, tree, root: tree.root };
  });
}

/** The root of whatever the entries hold, however they break the rules. */
function sealedRoot(entries: Entries, version: number) {
  let next = 0;
  const leaf = (node: Uint8Array) => {
    const end = 3 + node[1] + 256 * node[2];
    return digest(join([Uint8Array.of(0), joinFields([node.subarray(3, end), node.subarray(end + 4)])]));
  };
  const subtree = (): Uint8Array => {
    const entry = entries[next++];
    if (!entry) return EMPTY;
    if (entry[0] === 2) return entry.length === 33 ? entry.subarray(1) : EMPTY;
    if (entry[1] === 0) return leaf(entry.subarray(1));
    const end = 4 + ((entry[2] + 256 * entry[3] + 7) >> 3);
    const own = version ? subtree() : entry[end] === 0 ? leaf(entry.subarray(end)) : EMPTY;
    return digest(join([entry.subarray(1, end), own, subtree(), subtree()]));
  };
  return subtree();
}

function editEntries(mutator: Mutator, entries: Entries, donor: Entries) {
  if (mutator.oneIn(2)) return mutator.list(entries, donor);
  const at = mutator.below(entries.length);
  return entries.with(at, entries[at] && mutator.bytes(entries[at], mutator.pick(donor) ?? undefined));
}

/** An edited proof. With `isResealed`, it comes with the root that it hashes to, which no model has. */
function forge(mutator: Mutator, honest: any, donor: any) {
  if (!mutator.cheats(3)) return { root: honest.root, proof: mutator.bytes(honest.bytes, donor.bytes) };
  const entries = editEntries(mutator, honest.proof.entries, donor.proof.entries);
  const isResealed = mutator.oneIn(2);
  const root = isResealed ? sealedRoot(entries, honest.proof.v) : honest.root;
  return { root, proof: encode({ ...honest.proof, entries, untrusted_root: root }), isResealed };
}

const twin = (root: Uint8Array, key: Uint8Array, proof: Uint8Array) =>
  oracle(() => referenceVerify(root, key, proof, digest));

const wholeTree = async ({ tree, root }: { tree: MkvsTree; root: Uint8Array }) =>
  indexNodes(await provenNodes(engine, encode(proveIterate(tree, KEYS[0], 99)), root));

const lookup = verifier(() => {
  const cases = models().flatMap(({ tree, root }) =>
    KEYS.flatMap((key, i) =>
      [0, 1].map((version) => {
        const proof = proveGet(tree, key, { version, includeSiblings: i % 3 === 0 });
        return { tree, root, key, proof, bytes: encode(proof), reply: encode({ proof }) };
      }),
    ),
  );
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, cases);
    const { key } = asked;
    const { root, proof, isResealed } = mutator.oneIn(8)
      ? {
          root: honest.root,
          proof: mutator.oneIn(2)
            ? mutator.value(honest.proof, donor.proof)
            : mutator.encoded(cbor, honest.reply, donor.reply),
          isResealed: false,
        }
      : forge(mutator, honest, donor);
    const answer = await verify(mutator.note({ root, key, proof }), { engine });
    const truth = isResealed ? twin(root, key, proof) : { value: honest.tree.get(key) };
    // The kernel also proves an absence by a label that the key leaves, which the twin does not compare.
    checkSame(answer, truth === 'incomplete' ? { value: null } : truth);
  };
});

const range = verifier(() => {
  const cases = models().flatMap((model) =>
    KEYS.flatMap((start, i) =>
      [1, 3, 99].map((count) => {
        const proof = proveIterate(model.tree, start, count, { version: i % 2 });
        return { ...model, start, proof, bytes: encode(proof), isWhole: count === 99 };
      }),
    ),
  );
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, cases);
    const { start } = asked;
    const end = compareBytes(start, donor.start) < 0 ? donor.start : undefined;
    const reverse = (honest.isWhole || !mutator.isHonest) && mutator.oneIn(2);
    const { root, proof, isResealed } = forge(mutator, honest, donor);
    mutator.note({ root, proof, start, end, reverse });
    const { entries, complete } = await provenRun(engine, proof, root, { start, end, reverse });

    // Under a new root, a range must agree with the lookups that the same proof answers.
    const keys = [...KEYS, ...entries.map(({ key }) => key)].sort(compareBytes);
    const all = keys
      .filter((key, i) => !i || !equalBytes(key, keys[i - 1]))
      .filter((key) => compareBytes(key, start) >= 0 && (!end || compareBytes(key, end) < 0))
      .map((key) => ({
        key,
        value: isResealed ? (twin(root, key, proof) as any).value : honest.tree.get(key),
      }))
      .filter(({ value }) => value);
    if (reverse) all.reverse();
    checkSame(entries, complete ? all : all.slice(0, entries.length));
  };
});

/** One frame: stored, or compressed as literals of up to 60 bytes. */
function snappyStream(plain: Uint8Array, isCompressed: boolean) {
  const parts = isCompressed ? [Uint8Array.of(plain.length | 0x80, plain.length >> 7)] : [plain];
  for (let at = 0; isCompressed && at < plain.length; at += 60) {
    const literal = plain.subarray(at, at + 60);
    parts.push(Uint8Array.of((literal.length - 1) << 2), literal);
  }
  const data = join(parts);
  const size = data.length + 4;
  const head = Uint8Array.of(isCompressed ? 0 : 1, size, size >> 8, size >> 16, 0, 0, 0, 0);
  return join([fromHex('ff060000734e61507059'), head, data]);
}

const chunk = verifier(async () => {
  const cases: any[] = [];
  for (const model of models().slice(1)) {
    const nodes = await wholeTree(model);
    for (const [i, start] of KEYS.entries()) {
      const plain = join(proveIterate(model.tree, start, 3).entries.map((entry) => encode(entry)));
      cases.push({ root: model.root, nodes, plain, stream: snappyStream(plain, i % 2 === 1) });
    }
  }
  // oasis-core's own, whose blocks have back-references.
  const [{ root, chunks }] = fixture('oasis/go-sync.json').checkpoints;
  const recorded = { root: fromHex(root), nodes: new Map() };
  for (const stream of chunks.map(fromHex)) {
    const proven = await provenNodes(engine, chunkProof(stream, recorded.root), recorded.root);
    for (const [id, node] of indexNodes(proven)) recorded.nodes.set(id, node);
    cases.push({ ...recorded, stream, plain: unframe(stream) });
  }
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const stream = mutator.oneIn(2)
      ? mutator.bytes(honest.stream, donor.stream)
      : snappyStream(mutator.bytes(honest.plain, donor.plain), false);
    const { root } = mutator.note({ root: honest.root, stream });
    const nodes = indexNodes(await provenNodes(engine, chunkProof(stream, root), root));
    for (const [id, { body }] of nodes) checkSame(body, honest.nodes.get(id)?.body);
    const coverage = new Coverage(toBinaryText(root));
    coverage.add(nodes);
    checkSame(coverage.isComplete, nodes.size === honest.nodes.size);
  };
});

const writeLog = verifier(async () => {
  const format = mkvsFormat(engine);
  const bases = await Promise.all(
    models().map(async (model) => {
      const nodes = await wholeTree(model);
      const walk = {
        root: rootCursor(toBinaryText(model.root)),
        child: (_: unknown, id: string) => rootCursor(id),
      };
      return { ...model, old: { walk, open: async ({ cursor }: any) => nodes.get(cursor.id) } as any };
    }),
  );
  const logs = KEYS.flatMap((key, i) =>
    KEYS.map((other, j) =>
      encode([
        [key, i % 2 ? null : other],
        [other, j % 3 ? null : key],
      ]),
    ),
  );
  return async (mutator) => {
    const { honest, donor } = draw(mutator, logs);
    const { tree, old, pairs } = mutator.pick(bases);
    const { log } = mutator.note({ pairs, log: mutator.encoded(cbor, honest, donor) });
    const changes = parseWriteLog(log);
    const { root } = await rebuild(old, format, changes);
    checkSame(root, toBinaryText(tree.apply(changes.map(({ key, value }) => [key, value])).root));
  };
});

const metadata = parser(() => {
  const cases = fixture('oasis/go-sync.json').checkpoints.map((each: any) => fromHex(each.metadata));
  return (mutator) => {
    const { honest, donor } = draw<Uint8Array>(mutator, cases);
    const { claimedRoot, digests } = parseMetadata(mutator.note(mutator.encoded(cbor, honest, donor)));
    check(
      [claimedRoot, ...digests].every(({ length }) => length === 32),
      'A hash is not 32 bytes long.',
    );
  };
});

export default { lookup, range, chunk, 'write-log': writeLog, metadata };
