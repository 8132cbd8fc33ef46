/** Text, bytes and JSON, in the forms that people save them in. */
import { parse } from 'lossless-json';
import { fromBinaryText } from '../common/bytes.js';
import { MerklightError, invalidInput, messageOf, plainText } from '../common/errors.js';
import { toBytes } from '../common/input.js';
import { isTooLargeToParse } from '../receipt/file.js';

export const MAX_FILE_BYTES: number = 64 << 20;
/** The exact parser is slow, and no proof with bare numbers in it is long. */
const MAX_EXACT_JSON_LENGTH = 1 << 20;

export function fileTooLarge(): MerklightError {
  return new MerklightError('LIMIT_EXCEEDED', 'The file is larger than 64 MiB.');
}

/** UTF-16 shows by its mark, or by the zero half of a first character that is ASCII. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}

/** The file's text, trimmed, or nothing if it is binary. */
export function textOf(file: Uint8Array): string | undefined {
  const decoded = new TextDecoder(encodingOf(file)).decode(file);
  // DOS tools end a file with Ctrl-Z, and chat programs slip in characters of no width.
  const text = (decoded.endsWith('\x1a') ? decoded.slice(0, -1) : decoded)
    .replace(/[\u200b\u2060]/g, '')
    .trim();
  if (text.startsWith('\x1b[')) throw invalidInput('The file has colour codes. Save it without colour.');
  return /[^\P{Cc}\t\r\n]/u.test(text) || text.startsWith('\ufffd') ? undefined : text;
}

function fromBase64(text: string): Uint8Array | undefined {
  try {
    // A gRPC-web proxy pads each piece that it flushes.
    const pieces = text.replaceAll('-', '+').replaceAll('_', '/').split(/=+/);
    return fromBinaryText(pieces.map((piece) => atob(piece)).join(''));
  } catch {
    return undefined;
  }
}

/** Hex with a slip in it is base64 too, of other bytes. The letter A says nothing: it is base64's zero. */
function isMostlyHex(text: string): boolean {
  const telling = text.slice(0, 4096).replaceAll('A', '');
  return telling.length >= 32 && telling.replace(/[\da-f]/gi, '').length < telling.length / 8;
}

/** Hex or base64, wrapped or not. Text that could be either is hex. */
export function decodeBytes(value: unknown, name: string): Uint8Array {
  if (typeof value !== 'string') return toBytes(value, name);
  const text = value.replace(/\s+/g, '');
  const digits = text.replace(/^0x/i, '');
  const slip = /[^\da-f]/iu.exec(digits);
  if (!slip) return toBytes(digits, name);
  if (isMostlyHex(digits)) {
    throw invalidInput(`${name} is hex with a stray "${plainText(slip[0])}" after ${slip.index} digits.`);
  }
  const bytes = fromBase64(text);
  if (bytes) return bytes;
  throw invalidInput(`${name} is not hex or whole base64. It starts with "${plainText(value, 24)}".`);
}

export function parseJson(text: string): unknown {
  if (isTooLargeToParse(text))
    throw new MerklightError('LIMIT_EXCEEDED', 'The file has too many JSON values.');
  try {
    const json: unknown = JSON.parse(text);
    // Field elements are sometimes written as bare numbers, which JSON.parse rounds.
    if (text.length > MAX_EXACT_JSON_LENGTH || !/[:,[]\s*\d{16}/.test(text)) return json;
    return parse(text, null, (digits) => (Number.isSafeInteger(Number(digits)) ? Number(digits) : digits));
  } catch (error) {
    const hint = /[\u201c\u201d]/.test(text)
      ? 'it has curly quotes'
      : plainText(withoutUrls(messageOf(error)));
    throw invalidInput(`The file is not valid JSON: ${hint}.`);
  }
}

/** A URL may hold an API key. */
export function withoutUrls(text: string): string {
  return text.replace(/:\/\/\S*/g, '://…');
}
