import { once } from 'node:events';
import { type IncomingMessage, type ServerResponse, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { MerklightError, messageOf } from '../common/errors.js';

const HOST = '127.0.0.1';
const MAX_REQUEST_BYTES = 1 << 20;

type Handler = (request: Request) => Promise<Response>;

export interface Served {
  readonly url: string;
  close(): void;
}

async function relay(handler: Handler, incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
  const gone = new AbortController();
  outgoing.once('close', () => gone.abort());
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming) {
    if ((size += chunk.length) <= MAX_REQUEST_BYTES) chunks.push(chunk);
  }
  if (size > MAX_REQUEST_BYTES) return void outgoing.writeHead(413).end();
  const response = await handler(
    new Request(`http://${HOST}${incoming.url}`, {
      method: incoming.method,
      headers: incoming.headers as Record<string, string>,
      body: size ? new Uint8Array(Buffer.concat(chunks)) : undefined,
      signal: gone.signal,
    }),
  );
  response.headers.forEach((value, name) => outgoing.setHeader(name, value));
  outgoing.writeHead(response.status);
  if (response.body) await pipeline(response.body as unknown as AsyncIterable<Uint8Array>, outgoing);
  else outgoing.end();
}

/** Serves on loopback only. Port 0 is any free one. */
export async function serve(handler: Handler, port: number): Promise<Served> {
  const server = createServer((incoming, outgoing) => {
    relay(handler, incoming, outgoing).catch(() => outgoing.destroy());
  });
  try {
    await once(server.listen(port, HOST), 'listening');
  } catch (error) {
    throw new MerklightError('UNAVAILABLE', `Cannot serve (${messageOf(error)}). Choose another --port.`);
  }
  return {
    url: `http://${HOST}:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
