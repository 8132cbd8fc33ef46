export const DAY_MS = 24 * 60 * 60 * 1000;

const HEX_PREFIX = /^0x/i;
/** What could not be told apart on screen, or typed back: invisible characters, odd spaces and broken UTF-8. */
const NOT_PLAIN = /[\p{C}\uFFFD]|[^\S ]|^ | $|^$/u;

export function hex(bytes: Uint8Array): string {
  return `0x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}

/** As text where that is plain and cannot be taken for hex, else as hex. */
export function showBytes(bytes: Uint8Array): string {
  const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
  return NOT_PLAIN.test(text) || HEX_PREFIX.test(text) ? hex(bytes) : text;
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

/** Leaves out what all devnet origins share. */
export function endpointName(origin: string): string {
  return origin.replace(/^https?:\/\/|\.devnet\.invalid$/g, '');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** An error's message as a sentence of its own. The library's may begin with an argument's name. */
export function complaint(error: unknown): string {
  return messageOf(error).replace(/^./, (first) => first.toUpperCase());
}

export function age(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}
