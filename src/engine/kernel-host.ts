/** The host's side of the calling convention in assembly/runtime/batch.ts. */
import { fromBinaryText, readU32, writeU32 } from '../common/bytes.js';

/** WASM memory never shrinks, so an instance that has grown past this is dropped. */
const MAX_IDLE_MEMORY = 16 << 20;

interface KernelExports {
  memory: WebAssembly.Memory;
  reserve(size: number): number;
  run(size: number): number;
}

export function jobSize(args: readonly Uint8Array[]): number {
  let size = 5;
  for (const arg of args) size += 4 + arg.length;
  return size;
}

export function writeJob(
  to: Uint8Array,
  start: number,
  operation: number,
  args: readonly Uint8Array[],
): void {
  let at = start + 5;
  for (const arg of args) {
    writeU32(to, at, arg.length);
    to.set(arg, at + 4);
    at += 4 + arg.length;
  }
  writeU32(to, start, at - start - 4);
  to[start + 4] = operation;
}

export class KernelHost {
  readonly #module: WebAssembly.Module;
  #exports: KernelExports | undefined;
  #memory: Uint8Array<ArrayBuffer> = new Uint8Array(0);

  private constructor(module: WebAssembly.Module) {
    this.#module = module;
  }

  static async load(base64: string): Promise<KernelHost> {
    return new KernelHost(await WebAssembly.compile(fromBinaryText(atob(base64))));
  }

  /** Runs the `size` bytes of jobs that `write` puts in place. The results are valid until the next call. */
  run(size: number, write: (memory: Uint8Array, at: number) => void): Uint8Array<ArrayBuffer> {
    const kernel = this.#exports ?? this.#instantiate();
    // Forgotten until it has returned: an instance that trapped is never used again.
    this.#exports = undefined;
    const input = kernel.reserve(size);
    write(this.#view(kernel), input);
    const output = kernel.run(size);
    const memory = this.#view(kernel);
    if (memory.length <= MAX_IDLE_MEMORY) this.#exports = kernel;
    else this.#memory = new Uint8Array(0);
    return memory.subarray(output + 4, output + 4 + readU32(memory, output));
  }

  #instantiate(): KernelExports {
    this.#memory = new Uint8Array(0);
    return new WebAssembly.Instance(this.#module).exports as unknown as KernelExports;
  }

  /** Growing the memory empties its old views. */
  #view(kernel: KernelExports): Uint8Array<ArrayBuffer> {
    if (this.#memory.length === 0) this.#memory = new Uint8Array(kernel.memory.buffer);
    return this.#memory;
  }
}
