/** The wallet story without Go. It keeps contents, not replies, so the client is free to change what it asks. */
import { decode, encode } from 'cborg';
import { proveGet, proveIterate, provePrefixes } from '../../../src/devnet/oasis/prover.js';
import { MkvsTree } from '../../../src/devnet/oasis/tree.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { oasis } from '../../../src/systems/oasis/index.js';
import { playStory } from './oasis-story.js';
import { callRaw, hex, TEXT, unhex, wireRequest } from './oasis-wire.js';
import type { Head, OasisServer } from './oasis.js';

export type Recording = Awaited<ReturnType<typeof recordWallet>>;

export async function recordWallet(server: OasisServer) {
  const story = await playStory(server);
  const replies: Record<string, string> = {};
  for (let height = story.checkpoint.height; height <= story.tip.checkpoint.height; height++) {
    for (const method of ['Consensus/GetLightBlock', 'Consensus/GetTransactionsWithProofs']) {
      replies[`${method} ${height}`] = hex(await callRaw(server.url, wireRequest(method, height)));
    }
  }

  // Each tree is a list of places in `entries`, as most entries are in several.
  const entries: string[] = [];
  const trees: Record<string, string> = {};
  async function keep(head: Head, tree?: 'state' | 'io') {
    const system = oasis({ endpoints: [server.url], runtime: tree && { id: server.runtimeId, tree } });
    const client = createClient({ system, trust: pinned(head), engine: inlineEngine() });
    const places = [];
    for await (const { key, value } of client.range({})) {
      const entry = `${hex(key)} ${hex(value)}`;
      places.push(entries.includes(entry) ? entries.indexOf(entry) : entries.push(entry) - 1);
    }
    trees[head.root] = places.join(' ');
    await client.close();
  }
  await keep({ root: story.tip.root, height: story.tip.height });
  for (const { root, height, header } of story.written.rounds) {
    await keep({ root, height });
    await keep({ root: header.stateRoot, height: Number(header.round) }, 'state');
    await keep({ root: header.ioRoot, height: Number(header.round) }, 'io');
  }
  return { story, replies, entries, trees };
}

function frame(flag: number, payload: Uint8Array) {
  const bytes = Buffer.concat([Buffer.of(flag, 0, 0, 0, 0), payload]);
  bytes.writeUInt32BE(payload.length, 1);
  return bytes;
}

/** Our prover makes the proofs, but they verify only if it has the very trees that Go's headers name. */
export function replay({ story, replies, entries, trees }: Recording): typeof fetch {
  function answer(method: string, argument: any) {
    if (!method.includes('StateSync'))
      return unhex(replies[`${method} ${argument || story.tip.checkpoint.height}`]!);
    const places = trees[hex(argument.tree.root.hash)]!.split(' ');
    const tree = MkvsTree.from(
      places.map((i) => entries[Number(i)]!.split(' ').map(unhex) as [Uint8Array, Uint8Array]),
    );
    const options = { version: argument.proof_version };
    if (method.endsWith('Get')) return encode({ proof: proveGet(tree, argument.key, options) });
    if (method.endsWith('Iterate'))
      return encode({ proof: proveIterate(tree, argument.key, argument.prefetch, options) });
    return encode({ proof: provePrefixes(tree, argument.prefixes, argument.limit, options) });
  }
  return async (input, init) => {
    const request = new Request(input, init);
    const argument = decode(new Uint8Array(Buffer.from(await request.text(), 'base64')).subarray(5));
    const reply = answer(request.url.split('/oasis-core.')[1]!, argument);
    const body = Buffer.concat([frame(0, reply), frame(0x80, Buffer.from('grpc-status:0\r\n'))]);
    return new Response(body.toString('base64'), { headers: { 'content-type': TEXT } });
  };
}
