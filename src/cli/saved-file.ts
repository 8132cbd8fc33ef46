/** The one place where files are read, in the forms that people save them in. */
import { createReadStream } from 'node:fs';
import { parse } from 'lossless-json';
import { MerklightError, invalidInput, messageOf, plainText } from '../common/errors.js';
import { isRecord, toBytes } from '../common/input.js';
import type { Io } from './command.js';

const MAX_FILE_BYTES = 64 << 20;
const READ_FAILURES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a directory',
  EACCES: 'permission is denied',
};

export async function readSaved(path: string, io: Io): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of path === '-' ? io.stdin() : createReadStream(path)) {
      if ((size += chunk.length) > MAX_FILE_BYTES) break;
      chunks.push(chunk);
    }
  } catch (error) {
    const cause = READ_FAILURES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw invalidInput(`Cannot read "${plainText(path)}": ${cause}.`);
  }
  if (size > MAX_FILE_BYTES) throw new MerklightError('LIMIT_EXCEEDED', 'The file is larger than 64 MiB.');
  if (!size) throw invalidInput('The file is empty.');
  return new Uint8Array(Buffer.concat(chunks));
}

/** UTF-16 shows by its mark, or by the zero half of a first character that is ASCII. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}

/** The file's text, trimmed, or nothing if it is binary. */
export function textOf(file: Uint8Array): string | undefined {
  const decoded = new TextDecoder(encodingOf(file)).decode(file);
  // DOS tools end a file with Ctrl-Z.
  const text = (decoded.endsWith('\x1a') ? decoded.slice(0, -1) : decoded).trim();
  if (/[^\P{Cc}\t\r\n]/u.test(text) || /^[^ -~]/.test(text)) return undefined;
  if (!text) throw invalidInput('The file holds only white space.');
  return text;
}

function fromBase64(text: string): Uint8Array | undefined {
  try {
    // A gRPC-web proxy pads each piece that it flushes.
    const pieces = text.replaceAll('-', '+').replaceAll('_', '/').split(/=+/);
    return new Uint8Array(Buffer.from(pieces.map((piece) => atob(piece)).join(''), 'latin1'));
  } catch {
    return undefined;
  }
}

/** Hex or base64, wrapped or not. Text that could be either is hex. */
export function decodeBytes(value: unknown, name: string): Uint8Array {
  if (typeof value !== 'string') return toBytes(value, name);
  const text = value.replace(/\s+/g, '');
  if (/^0x|^[\da-f]*$/i.test(text)) return toBytes(text, name);
  const bytes = fromBase64(text);
  if (bytes) return bytes;
  throw invalidInput(`${name} is not hex or whole base64. It starts with "${plainText(value, 24)}".`);
}

export function parseJson(text: string): unknown {
  try {
    // Field elements are sometimes written as bare numbers, which JSON.parse would round.
    return parse(text, null, (digits) => (Number.isSafeInteger(Number(digits)) ? Number(digits) : digits));
  } catch (error) {
    throw invalidInput(`The file is not valid JSON: ${plainText(messageOf(error))}.`);
  }
}

export function failedReply(message: unknown): MerklightError {
  const said = plainText(String(message).replace(/:\/\/\S*/g, '://…'));
  return new MerklightError('UNAVAILABLE', `The file holds an endpoint's error, not a proof: "${said}".`);
}

function openEnvelope(json: unknown): unknown {
  if (Array.isArray(json) && isRecord(json[0]) && 'jsonrpc' in json[0]) {
    if (json.length > 1) throw invalidInput(`The file is a batch of ${json.length} replies. Save one.`);
    return openEnvelope(json[0]);
  }
  if (!isRecord(json)) return json;
  if (json.error) throw failedReply(isRecord(json.error) ? json.error.message : json.error);
  if ('method' in json) throw invalidInput('The file is a JSON-RPC request. Save the reply.');
  if (json.result === null) throw failedReply('the result is null');
  return json.result ?? json;
}

/** A proof as bytes, or as parsed JSON without its JSON-RPC envelope. */
export function contentOf(file: Uint8Array): unknown {
  const text = textOf(file);
  if (text === undefined) return file;
  if (/^HTTP\/\d/.test(text)) throw invalidInput('The file starts with HTTP headers. Save the body alone.');
  if (/^(```|\/\/ |#)/.test(text)) {
    throw invalidInput('The file starts with a comment or a Markdown fence. Remove it.');
  }
  if (text.startsWith('<')) throw invalidInput('The file is HTML or XML, perhaps an error page.');
  const content = /^[{["]/.test(text) ? openEnvelope(parseJson(text)) : text;
  return typeof content === 'string' ? decodeBytes(content, 'The file') : content;
}

/** The message in a gRPC-web reply. Bare CBOR, which starts with a map, is returned as it is. */
export function withoutFrame(bytes: Uint8Array): Uint8Array {
  if (bytes[0] === 0x80) throw failedReply('a gRPC-web status with no message');
  if (bytes[0] !== 0) return bytes;
  const end = bytes.length < 5 ? Infinity : 5 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(1);
  if (end > bytes.length) throw invalidInput('The gRPC-web frame in the file is cut short.');
  return bytes.subarray(5, end);
}
