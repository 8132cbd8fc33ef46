/** Listens in on the client's `fetch`, to learn which proof nodes came over the network, and from whom. */
import { concatBytes } from '@noble/hashes/utils.js';
import { base64, base64nopad } from '@scure/base';
import { decode } from 'cborg';
import { type ProofNode, parseProof } from './proof.js';

const FRAME_HEADER = 5;

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

export interface Reply {
  readonly origin: string;
  /** The hash of the first node that the client lacked. A reply starts there, or at the root. */
  readonly position: Uint8Array;
  readonly proof: ProofNode | null;
}

interface Exchange {
  readonly origin: string;
  readonly request: string;
  readonly isText: boolean;
  readonly chunks: Uint8Array[];
}

function firstMessage<Message>(frames: Uint8Array): Message {
  const length = new DataView(frames.buffer, frames.byteOffset).getUint32(1);
  return decode(frames.subarray(FRAME_HEADER, FRAME_HEADER + length));
}

/** A proxy pads each piece that it flushes. */
function fromBase64Pieces(body: Uint8Array): Uint8Array {
  const pieces = new TextDecoder().decode(body).split(/=+/);
  return concatBytes(...pieces.map((piece) => base64nopad.decode(piece)));
}

/** Nothing for a reply that holds no proof. The client has its own say about those. */
function decodeReply({ origin, request, isText, chunks }: Exchange): Reply[] {
  try {
    const { tree } = firstMessage<{ tree: { position: Uint8Array } }>(base64.decode(request));
    const body = concatBytes(...chunks);
    const { proof } = firstMessage<{ proof: { entries: Uint8Array[] } }>(
      isText ? fromBase64Pieces(body) : body,
    );
    return [{ origin, position: tree.position, proof: parseProof(proof.entries) }];
  } catch {
    return [];
  }
}

export class Wiretap {
  readonly #send: Fetch;
  #exchanges: Exchange[] = [];

  constructor(send: Fetch) {
    this.#send = send;
  }

  readonly fetch: Fetch = async (url, init) => {
    const response = await this.#send(url, init);
    const { origin, pathname } = new URL(url);
    if (!pathname.endsWith('/StateSyncGet') || response.status !== 200 || !response.body) return response;
    const chunks: Uint8Array[] = [];
    const isText = /-text/i.test(response.headers.get('content-type') ?? '');
    this.#exchanges.push({ origin, request: String(init.body), isText, chunks });
    // Copies only what the client reads, so its cap on a reply's size holds here too.
    const copier = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, onward): void {
        chunks.push(chunk);
        onward.enqueue(chunk);
      },
    });
    return new Response(response.body.pipeThrough(copier), { headers: response.headers });
  };

  /** The replies to lookups since the last call. */
  take(): Reply[] {
    return this.#exchanges.splice(0).flatMap(decodeReply);
  }
}
