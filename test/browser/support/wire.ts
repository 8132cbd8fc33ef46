// Each driver has its own idea of bytes, bigints and errors, so values cross as text in one encoding.

export function toWire(value: unknown): string {
  return JSON.stringify({ value }, function (key, json) {
    const item = this[key]; // as it was before any toJSON
    if (item instanceof Uint8Array) return { $bytes: Array.from(item) };
    if (typeof item === 'bigint') return { $bigint: String(item) };
    if (item instanceof Error) return { ...item, name: item.name, message: item.message };
    return json;
  });
}

export function fromWire(text: string) {
  return JSON.parse(text, (_key, item) => {
    if (item?.$bytes) return Uint8Array.from(item.$bytes);
    return item?.$bigint ? BigInt(item.$bigint) : item;
  }).value;
}
