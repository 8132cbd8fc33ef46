/** The snapshot stream (docs/formats.md): a preamble, length-framed records, and an end marker with a checksum. */
import { sha256 } from '@noble/hashes/sha2.js';
import { concat, equalBytes, fromBinaryText, readU32, writeU32 } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import type { Source } from './source.js';

const MAGIC = 'merklight snapshot\n';
const VERSION = 1;
/** A kind and a length. */
const PREFIX_BYTES = 5;
const MAX_RECORD_BYTES = 32 << 20;
const MAX_RECORDS = 1 << 21;

export const END = 0;
export const HEADER = 1;
export const NODE = 2;
export const PROOF = 3;
export const ATTACHMENT = 4;

export interface Frame {
  readonly kind: number;
  readonly body: Uint8Array;
}

export function badSnapshot(reason: string, what: string): MerklightError {
  const message = `The snapshot ${what}. Nothing was imported: export or download it again.`;
  return new MerklightError('INVALID_PROOF', message, { reason });
}

export class FrameWriter {
  readonly #checksum = sha256.create();

  start(header: Uint8Array): Uint8Array {
    const preamble = concat(fromBinaryText(MAGIC), Uint8Array.of(VERSION));
    this.#checksum.update(preamble);
    return concat(preamble, this.write([{ kind: HEADER, body: header }]));
  }

  write(frames: readonly Frame[]): Uint8Array {
    const bytes = new Uint8Array(frames.reduce((size, { body }) => size + PREFIX_BYTES + body.length, 0));
    let at = 0;
    for (const { kind, body } of frames) {
      bytes[at] = kind;
      writeU32(bytes, at + 1, body.length);
      bytes.set(body, at + PREFIX_BYTES);
      at += PREFIX_BYTES + body.length;
    }
    this.#checksum.update(bytes);
    return bytes;
  }

  end(): Uint8Array {
    return this.write([{ kind: END, body: this.#checksum.clone().digest() }]);
  }
}

export class FrameReader {
  bytes = 0;
  readonly #source: Source;
  readonly #maxBytes: number;
  readonly #checksum = sha256.create();
  #records = 0;

  constructor(source: Source, maxBytes: number) {
    this.#source = source;
    this.#maxBytes = maxBytes;
  }

  /** Gives the header's body. */
  async start(): Promise<Uint8Array> {
    const preamble = await this.#take(MAGIC.length + 1);
    if (!equalBytes(preamble.subarray(0, -1), fromBinaryText(MAGIC))) {
      const message = 'This is not a merklight snapshot. If it is compressed, decompress it first.';
      throw new MerklightError('INVALID_INPUT', message, { reason: 'NOT_A_SNAPSHOT' });
    }
    if (preamble.at(-1) !== VERSION) {
      const message = `The snapshot has version ${preamble.at(-1)}, and this release reads version ${VERSION}.`;
      throw new MerklightError('UNSUPPORTED', message);
    }
    this.#requireRoom(this.#source.knownLength);
    this.#checksum.update(preamble);
    const header = await this.next();
    if (header?.kind !== HEADER) throw badSnapshot('MALFORMED', 'has no header');
    return header.body;
  }

  /** `undefined` after a sound end marker with nothing behind it. */
  async next(): Promise<Frame | undefined> {
    const prefix = await this.#take(PREFIX_BYTES);
    const [kind, length] = [prefix[0]!, readU32(prefix, 1)];
    if (length > MAX_RECORD_BYTES || ++this.#records > MAX_RECORDS) {
      const message = `A snapshot may have ${MAX_RECORDS} records, of ${MAX_RECORD_BYTES} bytes each at most.`;
      throw new MerklightError('LIMIT_EXCEEDED', message);
    }
    const body = await this.#take(length);
    if (kind !== END) {
      this.#checksum.update(prefix).update(body);
      return { kind, body };
    }
    if (!equalBytes(body, this.#checksum.digest())) throw badSnapshot('CHECKSUM', 'fails its checksum');
    if (await this.#source.take(1)) throw badSnapshot('TRAILING_BYTES', 'goes on after its end marker');
    return undefined;
  }

  #requireRoom(bytes: number): void {
    if (bytes <= this.#maxBytes) return;
    const message = `The snapshot is longer than ${this.#maxBytes} bytes. Raise maxBytes to import it.`;
    throw new MerklightError('LIMIT_EXCEEDED', message);
  }

  async #take(length: number): Promise<Uint8Array> {
    this.#requireRoom((this.bytes += length));
    const bytes = await this.#source.take(length);
    if (!bytes) throw badSnapshot('TRUNCATED', 'is cut short');
    return bytes;
  }
}
