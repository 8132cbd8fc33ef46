import { NO_BYTES } from './bytes.js';

type Field = bigint | Uint8Array;

function malformed(): never {
  throw new SyntaxError('malformed protobuf');
}

/** One protobuf message, by field number. A missing field reads as its zero value; bad bytes throw. */
export class ProtoMessage {
  readonly #fields = new Map<number, Field[]>();

  constructor(bytes: Uint8Array) {
    let at = 0;
    const varint = (): bigint => {
      for (let value = 0n, shift = 0n; shift < 70n; shift += 7n) {
        const byte = bytes[at++] ?? malformed();
        value |= BigInt(byte & 0x7f) << shift;
        if (byte < 0x80) return value >> 64n ? malformed() : value;
      }
      return malformed();
    };
    const take = (length: number): Uint8Array =>
      length > bytes.length - at ? malformed() : bytes.subarray(at, (at += length));

    while (at < bytes.length) {
      const tag = varint();
      const number = tag >> 32n ? malformed() : Number(tag >> 3n) || malformed();
      const wireType = Number(tag & 7n);
      const value =
        wireType === 0
          ? varint()
          : take(wireType === 2 ? Number(varint()) : wireType === 1 ? 8 : wireType === 5 ? 4 : malformed());
      const values = this.#fields.get(number);
      if (values) values.push(value);
      else this.#fields.set(number, [value]);
    }
  }

  has(number: number): boolean {
    return this.#fields.has(number);
  }

  uint(number: number): bigint {
    const value = this.#only(number) ?? 0n;
    return typeof value === 'bigint' ? value : malformed();
  }

  int(number: number): bigint {
    return BigInt.asIntN(64, this.uint(number));
  }

  bytes(number: number): Uint8Array {
    const value = this.#only(number) ?? NO_BYTES;
    return typeof value === 'bigint' ? malformed() : value;
  }

  text(number: number): string {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(this.bytes(number));
  }

  message(number: number): ProtoMessage {
    return new ProtoMessage(this.bytes(number));
  }

  repeated(number: number): Uint8Array[] {
    return (this.#fields.get(number) ?? []).map((value) => (typeof value === 'bigint' ? malformed() : value));
  }

  /** Decoders disagree on what a repeated singular field means, and no encoder writes one. */
  #only(number: number): Field | undefined {
    const values = this.#fields.get(number);
    return values && values.length > 1 ? malformed() : values?.[0];
  }
}
