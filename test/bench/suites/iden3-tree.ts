import { InMemoryDB, Merkletree } from '@iden3/js-merkletree';
import { sha256 } from '@noble/hashes/sha2.js';
import { inlineEngine, workerEngine } from 'merklight';
import { openTree } from 'merklight/iden3';
import { memoryStore } from 'merklight/store';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { atLeast, format, type Row, type Suite } from '../support/suite.js';

type Leaves = (readonly [bigint, bigint])[];
type Build = (leaves: Leaves) => Promise<bigint>;

const MAX_DEPTH = 40;
const WARM_UP = 200;

async function peer(leaves: Leaves) {
  const tree = new Merkletree(new InMemoryDB(new Uint8Array()), true, MAX_DEPTH);
  for (const [key, value] of leaves) await tree.add(key, value);
  return (await tree.root()).bigInt();
}

export default {
  generate() {
    const element = (label: string) => `0x${toHex(sha256(utf8(label)).subarray(1))}`;
    return Array.from({ length: 10_000 }, (_, i) => [element(`key ${i}`), element(`value ${i}`)]);
  },

  async measure(inputs) {
    const leaves: Leaves = inputs.map(([key, value]) => [BigInt(key!), BigInt(value!)]);
    // Each build is timed once: the peer's takes many seconds.
    async function time(build: Build) {
      await build(leaves.slice(0, WARM_UP).map(([key, value]) => [value, key]));
      const start = performance.now();
      const root = await build(leaves);
      return { root, ms: performance.now() - start };
    }

    const [inline, worker] = [inlineEngine(), workerEngine()];
    const open = (engine: typeof inline) => openTree({ store: memoryStore(), maxDepth: MAX_DEPTH, engine });
    const bulk: Build = async (leaves) => (await open(worker)).addMany(leaves);
    const oneByOne = (engine: typeof inline) => async (leaves: Leaves) => {
      const tree = await open(engine);
      for (const [key, value] of leaves) await tree.add(key, value);
      return tree.root();
    };

    const theirs = await time(peer);
    const rows: Row[] = [{ what: '10,000 leaves by @iden3/js-merkletree, ms', figure: format(theirs.ms) }];
    for (const [name, build, target] of [
      ['addMany, in workers', bulk, 5],
      ['add one by one, inline', oneByOne(inline)],
      ['add one by one, in a worker', oneByOne(worker)],
    ] as [string, Build, number?][]) {
      const { root, ms } = await time(build);
      if (root !== theirs.root) throw new Error(`Wrong root from ${name}.`);
      const [what, ratio] = [`${name}: speed against @iden3/js-merkletree`, theirs.ms / ms];
      rows.push({ what: `10,000 leaves by ${name}, ms`, figure: format(ms) });
      rows.push(target ? atLeast(what, ratio, target, 'x') : { what, figure: `${format(ratio)}x` });
    }
    await Promise.all([inline.close(), worker.close()]);
    return rows;
  },
} satisfies Suite<string[][]>;
