import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';

export type Handler = (request: Request) => Response | Promise<Response>;

/** Serves a fetch handler over real HTTP on loopback. A handler that throws drops the connection. */
export async function serveHandler(handler: Handler) {
  let requests = 0;
  const server = createServer(async (incoming, outgoing) => {
    if (incoming.method !== 'OPTIONS') requests++;
    const gone = new AbortController();
    outgoing.on('close', () => gone.abort());
    try {
      const body = await buffer(incoming);
      const response = await handler(
        new Request(url + incoming.url, {
          method: incoming.method,
          headers: incoming.headers as Record<string, string>,
          body: body.length > 0 ? body : undefined,
          signal: gone.signal,
        }),
      );
      outgoing.writeHead(response.status, Object.fromEntries(response.headers));
      await pipeline(response.body ?? [], outgoing);
    } catch {
      outgoing.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url,
    /** How many requests arrived, CORS preflights aside. */
    requests: () => requests,
    async close() {
      server.close();
      server.closeAllConnections();
      await once(server, 'close');
    },
  };
}
