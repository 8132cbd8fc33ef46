/** A fast generator (sfc32) whose whole stream follows from a seed and an index, so any input replays alone. */
export class Random {
  #a: number;
  #b: number;
  #c = 0x6a09e667;
  #d = 1;

  constructor(seed: number, index: number = 0) {
    this.#a = seed | 0;
    this.#b = index | 0;
    for (let i = 0; i < 15; i++) this.#next();
  }

  #next() {
    const result = (this.#a + this.#b + this.#d++) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + result) | 0;
    return result >>> 0;
  }

  /** From 0 to `bound - 1`, or 0 if there is no such number. */
  below(bound: number) {
    return Math.floor((this.#next() / 2 ** 32) * bound);
  }

  oneIn(count: number) {
    return this.below(count) === 0;
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.below(items.length)];
  }

  noise(length: number) {
    const bytes = new Uint8Array(length);
    for (let i = 0; i < length; i++) bytes[i] = this.#next();
    return bytes;
  }
}
