/** Serves the devnets from a process of their own, so that their growth is no part of the clients' memory. */
import type { DevnetEndpoint, Fault } from '../../src/devnet/index.js';
import { CHAINS, type Chain } from './chains.js';
import { SYSTEMS, type SystemName } from './model.js';

export interface Question {
  system: SystemName;
  endpoint: number;
  fault: Fault | null;
  url: string;
  init: RequestInit;
}

const chains = {} as Record<SystemName, Chain & { endpoints: DevnetEndpoint[] }>;

const commands = {
  async open(history: number, endpointCount: number) {
    const opened = [];
    for (const name of SYSTEMS) {
      const chain = await CHAINS[name](history);
      const endpoints = Array.from({ length: endpointCount }, () => chain.net.endpoint());
      chains[name] = { ...chain, endpoints };
      opened.push({ name, head: chain.head, facts: chain.facts, urls: endpoints.map(({ url }) => url) });
    }
    return opened;
  },

  advance: (version: number) => Promise.all(SYSTEMS.map((name) => chains[name].advance(version))),

  async answer(questions: Question[]) {
    const replies = [];
    for (const { system, endpoint, fault, url, init } of questions) {
      const node = Object.assign(chains[system].endpoints[endpoint], { fault });
      const reply = await node.handler(new Request(url, init));
      const body = new Uint8Array(await reply.arrayBuffer());
      replies.push({ status: reply.status, headers: [...reply.headers], body });
    }
    return replies;
  },

  cpu: () => process.cpuUsage(),
};

export type Commands = typeof commands;

process.on('message', async ({ name, args, now }: any) => {
  Date.now = () => now;
  process.send!(await (commands as any)[name](...args));
});
