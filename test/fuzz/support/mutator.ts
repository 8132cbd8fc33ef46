import type { Codec } from './codecs.js';
import { editBytes, editText } from './edit-bytes.js';
import { changed, editList, editValue } from './edit-value.js';
import { Random } from './random.js';

const structures = new WeakMap<Uint8Array, unknown>();

function structureOf(codec: Codec, bytes: Uint8Array) {
  if (!structures.has(bytes)) structures.set(bytes, codec.decode(bytes));
  return structures.get(bytes);
}

/** What a target makes one input with. An honest mutator edits nothing, so its input must be accepted. */
export class Mutator extends Random {
  readonly isHonest: boolean;
  input: unknown;

  constructor(seed: number, index: number, isHonest = false) {
    super(seed, index);
    this.isHonest = isHonest;
  }

  /** Keeps the input for the report of a failure. */
  note<T>(input: T): T {
    return (this.input = input);
  }

  /** True once in `count` times, and never for an honest input. */
  cheats(count: number) {
    return !this.isHonest && this.oneIn(count);
  }

  bytes(bytes: Uint8Array, donor?: Uint8Array) {
    return this.#repeat(bytes, (old) => editBytes(this, old, donor));
  }

  text(text: string, donor?: string) {
    return this.#repeat(text, (old) => editText(this, old, donor));
  }

  list<T>(list: readonly T[], donor?: readonly T[]) {
    return this.#repeat(list as T[], (old) => editList(this, old, donor));
  }

  /** JSON, or any structure with bytes and bigints in it. */
  value(value: unknown, donor: unknown = value) {
    return editValue(this, value, donor, this.#editCount());
  }

  /** Edits either the bytes or the structure that they encode. */
  encoded(codec: Codec, bytes: Uint8Array, donor: Uint8Array = bytes) {
    if (this.isHonest || this.oneIn(2)) return this.bytes(bytes, donor);
    return codec.encode(this.value(structureOf(codec, bytes), structureOf(codec, donor)));
  }

  /** Mostly one, so that the rest of the input is sound and the edit is reached. */
  #editCount() {
    return this.isHonest ? 0 : this.oneIn(3) ? 2 + this.below(3) : 1;
  }

  #repeat<T>(value: T, edit: (old: T) => T) {
    for (let count = this.#editCount(); count > 0; count--) value = changed(value, edit);
    return value;
  }
}
