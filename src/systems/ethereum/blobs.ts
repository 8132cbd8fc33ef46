/** Headers and code: bytes that are named, cached and checked by their Keccak-256 hash. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import type { ProofCache } from '../../cache/proof-cache.js';
import type { Attachments, Services } from '../../client/system.js';
import { NO_BYTES, equalBytes } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { toBytes } from '../../common/input.js';
import { SingleFlight } from '../../common/single-flight.js';
import { unusable } from '../../rpc/http.js';
import type { Link, Task } from '../../rpc/pool.js';
import type { Head, HeadInput } from '../../trust/trust.js';
import { type Header, decodeHeader, encodeHeader, headOf } from './header.js';
import { accountHashes } from './nodes.js';
import { type Nodes, call, fetchBlock, hex, quantity } from './rpc.js';

const HEADER = /* @__PURE__ */ Uint8Array.of(0x68);
const CODE = /* @__PURE__ */ Uint8Array.of(0x63);
const UNKNOWN_LAYOUT = 'If every endpoint does so, this chain has a header layout that is not supported.';

function checked(bytes: Uint8Array, hash: Uint8Array, complaint: string): Uint8Array {
  if (equalBytes(keccak_256(bytes), hash)) return bytes;
  throw new MerklightError('INVALID_PROOF', complaint, { reason: 'HASH_MISMATCH' });
}

export function codeAttachments(cache: ProofCache): Attachments {
  return { cache, key: CODE, namedIn: (node) => accountHashes(node)[1], hash: keccak_256 };
}

export class Blobs {
  readonly #services: Services;
  readonly #cache: ProofCache;
  readonly #nodes: Nodes;
  readonly #flights = new SingleFlight<Uint8Array>();

  constructor(services: Services, cache: ProofCache, nodes: Nodes) {
    this.#services = services;
    this.#cache = cache;
    this.#nodes = nodes;
  }

  /** One endpoint's word. It agrees with itself, which proves nothing about the chain. */
  async claimHeader(link: Link, height: bigint | undefined): Promise<Header> {
    await this.#nodes.requireChain(link);
    const block = await fetchBlock(link, height === undefined ? 'latest' : quantity(height));
    const rlp = encodeHeader(block);
    const header = decodeHeader(rlp);
    if (!equalBytes(header.hash, toBytes(block.hash, 'hash'))) {
      throw unusable(`Its header does not hash to the hash it names. ${UNKNOWN_LAYOUT}`, true);
    }
    this.#cache.touch(this.#cache.idOf(header.hash, HEADER), rlp);
    return header;
  }

  /** The header that hashes to `hash`, on the trusted chain or not. It is stored only under an `owner`. */
  async header(hash: Uint8Array, signal: AbortSignal, owner?: Head): Promise<Header> {
    const fetch: Task<Uint8Array> = async (link) => {
      await this.#nodes.requireChain(link);
      return checked(
        encodeHeader(await fetchBlock(link, hash)),
        hash,
        `Its header does not hash to the block hash. ${UNKNOWN_LAYOUT}`,
      );
    };
    return decodeHeader(await this.#get(hash, HEADER, '', fetch, signal, owner));
  }

  /** The head in a header that the caller trusts. The header is stored under that head. */
  async head(hash: Uint8Array, signal: AbortSignal): Promise<HeadInput> {
    const header = await this.header(hash, signal);
    await this.header(hash, signal, { root: header.stateRoot, height: header.height, trust: 'pinned' });
    return headOf(header);
  }

  async code(head: Head, address: Uint8Array, hash: Uint8Array, signal: AbortSignal): Promise<Uint8Array> {
    if (equalBytes(hash, keccak_256(NO_BYTES))) return new Uint8Array(0);
    const fetch: Task<Uint8Array> = (link) =>
      this.#nodes.atBlock(link, head, async (block) => {
        const code = toBytes(await call(link, 'eth_getCode', [hex(address), block]), 'code');
        return checked(code, hash, 'Its code does not hash to the account’s code hash.');
      });
    return (await this.#get(hash, CODE, hex(head.hash ?? head.root), fetch, signal, head)).slice();
  }

  async #get(
    hash: Uint8Array,
    kind: Uint8Array,
    source: string,
    fetch: Task<Uint8Array>,
    signal: AbortSignal,
    owner: Head | undefined,
  ): Promise<Uint8Array> {
    const id = this.#cache.idOf(hash, kind);
    const [cached] = await this.#cache.find([id]);
    signal.throwIfAborted();
    if (cached && equalBytes(keccak_256(cached), hash)) {
      this.#cache.touch(id, cached, owner);
      return new Uint8Array(cached);
    }
    return this.#flights.join(id + source, signal, async (shared) => {
      const bytes = await this.#services.pool.prove(fetch, shared);
      if (owner) await this.#cache.keep(id, bytes, owner);
      else this.#cache.touch(id, bytes);
      return bytes;
    });
  }
}
