import { isBytes } from '@noble/hashes/utils.js';
import { onAbort } from '../../common/async.js';
import { NO_BYTES } from '../../common/bytes.js';
import { MerklightError, invalidInput, messageOf, plainText } from '../../common/errors.js';
import { describe } from '../../common/input.js';
import { pacer } from './pace.js';

export type SnapshotInput = ReadableStream<Uint8Array> | Blob | Uint8Array | ArrayBuffer;

function streamOf(input: SnapshotInput): ReadableStream<Uint8Array> {
  const whole = input instanceof ArrayBuffer ? new Uint8Array(input) : input;
  if (isBytes(whole)) {
    return new ReadableStream({
      start(controller) {
        controller.enqueue(whole);
        controller.close();
      },
    });
  }
  const stream = (whole as Blob | undefined)?.stream?.() ?? (whole as ReadableStream<Uint8Array>);
  if (typeof stream?.getReader !== 'function')
    throw invalidInput(`A snapshot must be a ReadableStream, a Blob or bytes, not ${describe(input)}.`);
  if (stream.locked) throw invalidInput('The snapshot’s stream is already being read.');
  return stream;
}

/** Exact counts of bytes from an input, however it is cut into chunks. It is cancelled when `signal` aborts. */
export class Source {
  /** 0 for a stream, whose length shows only as it is read. */
  readonly knownLength: number;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #pause: () => Promise<void> | undefined;
  #chunk = NO_BYTES;
  #at = 0;

  constructor(input: SnapshotInput, signal: AbortSignal) {
    this.#reader = streamOf(input).getReader();
    this.knownLength = (input as Blob).size ?? (input as ArrayBuffer).byteLength ?? 0;
    this.#pause = pacer(signal);
    onAbort(signal, () => void this.#reader.cancel().catch(() => undefined));
  }

  /** A copy, so that what was verified cannot change. `undefined` if the input ends first. */
  async take(length: number): Promise<Uint8Array | undefined> {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      if (this.#at === this.#chunk.length && !(await this.#refill())) return undefined;
      const part = this.#chunk.subarray(this.#at, this.#at + length - filled);
      bytes.set(part, filled);
      filled += part.length;
      this.#at += part.length;
    }
    return bytes;
  }

  async #refill(): Promise<boolean> {
    await this.#pause();
    const { done, value } = await this.#reader.read().catch((cause: unknown) => {
      const message = `The snapshot could not be read (${plainText(messageOf(cause))}). Nothing was imported.`;
      throw new MerklightError('UNAVAILABLE', message, {}, { cause });
    });
    if (done) return false;
    if (!isBytes(value)) throw invalidInput(`A snapshot’s stream must give bytes, not ${describe(value)}.`);
    this.#chunk = value;
    this.#at = 0;
    return true;
  }
}
