import { sha256 } from '@noble/hashes/sha2.js';
import { concat, equalBytes, toHex, utf8 } from '../common/bytes.js';
import type { Entry } from '../common/range.js';
import type { Change, Store } from '../store/store.js';

const VERSION = 1;

/** One scheduler's keys. A record is a version byte, JSON, and a checksum; any other reads as missing. */
export class Records {
  readonly prefix: string;
  readonly #store: Store;

  constructor(store: Store, name: string) {
    this.prefix = `scheduler/${toHex(utf8(name))}/`;
    this.#store = store;
  }

  async get<T>(name: string): Promise<T | undefined> {
    const key = this.#key(name);
    const value = await this.#store.get(key);
    return value ? open<T>({ key, value }) : undefined;
  }

  put(name: string, content: unknown): Change {
    const key = this.#key(name);
    const body = concat(Uint8Array.of(VERSION), utf8(JSON.stringify(content)));
    return [key, concat(body, sha256(concat(key, body)))];
  }

  remove(name: string): Change {
    return [this.#key(name), null];
  }

  /** In key order, with `name` the part of the key after `folder`. */
  async *scan<T>(folder: string): AsyncGenerator<{ key: Uint8Array; name: string; content: T | undefined }> {
    const prefix = this.#key(folder);
    const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
    for await (const entry of this.#store.range({ prefix })) {
      const name = decoder.decode(entry.key.subarray(prefix.length));
      yield { key: entry.key, name, content: open<T>(entry) };
    }
  }

  #key(name: string): Uint8Array {
    return utf8(this.prefix + name);
  }
}

function open<T>({ key, value }: Entry): T | undefined {
  const body = value.subarray(0, -32);
  if (body[0] !== VERSION || !equalBytes(value.subarray(-32), sha256(concat(key, body)))) return undefined;
  return JSON.parse(new TextDecoder().decode(body.subarray(1))) as T;
}
