import { toHex } from '../../../src/common/bytes.js';

export const hex = (bytes) => bytes && toHex(bytes);

export async function list(store, options?) {
  const entries = [];
  for await (const { key, value } of store.range(options)) entries.push([hex(key), hex(value)]);
  return entries;
}

/** Keeps values as JSON, as chrome.storage does. */
export function jsonMap() {
  const texts = new Map();
  return {
    get: async (name) => JSON.parse(texts.get(name) ?? 'null'),
    set: async (name, value) => void texts.set(name, JSON.stringify(value)),
    delete: async (name) => void texts.delete(name),
  };
}
