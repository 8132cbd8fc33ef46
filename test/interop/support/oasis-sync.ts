/** Write logs and checkpoints made by the Go server. */
import type { OasisServer } from './oasis.js';

export type Pairs = [string, string | null][];
type Head = { root: string; height: number };
export type GoLog = Head & { log: string };
export type GoCheckpoint = Head & { metadata: string; chunks: string[] };

async function post<T>({ url }: OasisServer, path: string, body: unknown): Promise<T> {
  const response = await fetch(`${url}/control/${path}`, { method: 'POST', body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${path} failed: ${await response.text()}`);
  return response.json();
}

export const commitLogged = (server: OasisServer, state: Pairs) =>
  post<GoLog>(server, 'write-log', { state });

/** With no threads, by the sequential chunker. */
export const exportCheckpoint = (server: OasisServer, chunkSize: number, threads: number) =>
  post<GoCheckpoint>(server, 'checkpoint', { chunkSize, threads });

export async function recordSync(server: OasisServer) {
  const nested = ['00', '0000', '000000', '0001', '50', '5000', '5001', '51', 'ff', 'ffff'];
  const spread = Array.from({ length: 40 }, (_, i) => (0x6000 + 397 * i).toString(16));
  const history: Pairs[] = [
    [...nested, ...spread].map((key, i) => [key, 'ab'.repeat(i % 24)]),
    [...['0000', '51', '77', ...spread.slice(5, 12)].map((key): Pairs[0] => [key, null]), ['5002', '']],
    [],
    ['00', '000001', 'fe', spread[20]!].map((key) => [key, '01']),
  ];
  const logs = [];
  for (const changes of history) logs.push({ changes, ...(await commitLogged(server, changes)) });
  return {
    logs,
    checkpoints: [await exportCheckpoint(server, 400, 0), await exportCheckpoint(server, 400, 3)],
  };
}
